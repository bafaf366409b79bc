//! Places the boxes of a graph without cycles in columns, so that its lines run left to right and behind no box.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub column: usize,
    /// In halves, so that a short column can sit in the middle.
    pub half_rows: usize,
}

pub struct Layout {
    pub nodes: Vec<Point>,
    /// From one box to another, through a free place in each column between.
    pub lines: Vec<Vec<Point>>,
    pub columns: usize,
    pub rows: usize,
}

/// Each node as far left as it can be.
fn columns_of(below: &[Vec<usize>]) -> Vec<usize> {
    let mut columns = vec![0; below.len()];
    for _ in below {
        for (upper, lowers) in below.iter().enumerate() {
            for &lower in lowers {
                columns[lower] = columns[lower].max(columns[upper] + 1);
            }
        }
    }
    columns
}

impl Layout {
    /// `below` lists, for each node, those that it has a line to.
    pub fn of(below: &[Vec<usize>]) -> Self {
        // The nodes, and after them the places that lines pass through. Lines to one node share those.
        let mut column_of = columns_of(below);
        let mut passes = foldhash::HashMap::default();
        let mut routes: Vec<Vec<usize>> = Vec::new();
        for (upper, lower) in
            below.iter().enumerate().flat_map(|(upper, lowers)| lowers.iter().map(move |&lower| (upper, lower)))
        {
            let mut route = vec![upper];
            for column in column_of[upper] + 1..column_of[lower] {
                route.push(*passes.entry((column, lower)).or_insert_with(|| {
                    column_of.push(column);
                    column_of.len() - 1
                }));
            }
            route.push(lower);
            routes.push(route);
        }

        let columns = column_of.iter().max().map_or(0, |last| last + 1);
        let members =
            |column: usize| (0..column_of.len()).filter(|&place| column_of[place] == column).collect::<Vec<_>>();
        let rows = (0..columns).map(|column| members(column).len()).max().unwrap_or(0);
        let mut points = vec![Point::default(); column_of.len()];
        for column in 0..columns {
            // Level with what leads to it, which keeps crossings few.
            let level = |place: &usize| {
                let steps = routes.iter().flat_map(|route| route.windows(2)).filter(|step| step[1] == *place);
                let (sum, count) =
                    steps.fold((0, 0), |(sum, count), step| (sum + points[step[0]].half_rows, count + 1));
                100 * sum / count.max(1)
            };
            let mut members = members(column);
            members.sort_by_cached_key(level);
            for (row, &place) in members.iter().enumerate() {
                points[place] = Point { column, half_rows: rows - members.len() + 2 * row };
            }
        }
        let lines = routes.iter().map(|route| route.iter().map(|&place| points[place]).collect()).collect();
        Self { nodes: points[..below.len()].to_vec(), lines, columns, rows }
    }
}
