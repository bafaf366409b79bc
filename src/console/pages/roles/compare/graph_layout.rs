//! Places the boxes of a graph without cycles in columns, so that its lines run left to right and behind no box.
//! Lines may cross, but never join: each has its own place on both its boxes, and its own lane between them.

use std::ops::Range;

pub const BOX_WIDTH: usize = 132;
const MARGIN: usize = 8;
/// Between the lines on one side of a box.
const PITCH: usize = 10;
/// Between the boxes and lanes of a column.
const SPACING: usize = 12;
/// The level end of a line, which has room for its arrow.
const STUB: usize = 10;
const LEAST_RUN: usize = 24;
/// Lines that are steeper would seem to run together, so the columns move apart instead.
const STEEPEST: usize = 3;
const SWEEPS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: usize,
    pub y: usize,
}

pub struct Node {
    pub corner: Point,
    pub height: usize,
    /// One to each node below it, in straight pieces.
    pub lines: Vec<Vec<Point>>,
}

pub struct Layout {
    pub nodes: Vec<Node>,
    pub width: usize,
    pub height: usize,
}

/// A node's box, or the lane in which one line passes a column.
#[derive(Default)]
struct Place {
    column: usize,
    top: usize,
    height: usize,
    /// The steps on its left side, and on its right.
    sides: [Vec<usize>; 2],
}

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// The part of a line between two columns: its place on the left, and on the right.
type Step = [usize; 2];

impl Place {
    fn middle(&self) -> usize {
        self.top + self.height / 2
    }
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

struct Graph {
    /// The nodes, then the lanes.
    places: Vec<Place>,
    steps: Vec<Step>,
    /// Each line's upper node, and its steps.
    lines: Vec<(usize, Range<usize>)>,
}

impl Graph {
    fn new(below: &[Vec<usize>], least_heights: &[usize]) -> Self {
        let mut places: Vec<_> =
            columns_of(below).into_iter().map(|column| Place { column, ..Place::default() }).collect();
        let (mut steps, mut lines) = (Vec::<Step>::new(), Vec::new());
        for (upper, lowers) in below.iter().enumerate() {
            for &lower in lowers {
                let (first, mut from) = (steps.len(), upper);
                let passed = places[upper].column + 1..places[lower].column;
                for column in passed {
                    steps.push([from, places.len()]);
                    from = places.len();
                    places.push(Place { column, ..Place::default() });
                }
                steps.push([from, lower]);
                lines.push((upper, first..steps.len()));
            }
        }
        for (step, &[from, to]) in steps.iter().enumerate() {
            places[from].sides[RIGHT].push(step);
            places[to].sides[LEFT].push(step);
        }
        for (node, &least) in places.iter_mut().zip(least_heights) {
            node.height = least.max((node.sides[LEFT].len().max(node.sides[RIGHT].len()) + 1) * PITCH);
        }
        Self { places, steps, lines }
    }

    fn height_of(&self, column: &[usize]) -> usize {
        column.iter().map(|&place| self.places[place].height + SPACING).sum::<usize>().saturating_sub(SPACING)
    }

    /// In the middle of `height`.
    fn stack(&mut self, column: &[usize], height: usize) {
        let mut top = MARGIN + (height - self.height_of(column)) / 2;
        for &place in column {
            self.places[place].top = top;
            top += self.places[place].height + SPACING;
        }
    }

    /// The mean height of what its lines on that side lead to.
    fn level(&self, place: usize, side: usize) -> usize {
        let steps = &self.places[place].sides[side];
        let sum: usize = steps.iter().map(|&step| self.places[self.steps[step][side]].middle()).sum();
        sum.checked_div(steps.len()).unwrap_or(self.places[place].middle())
    }

    /// Puts each place level with its neighbours, which keeps crossings few. Gives the height of it all.
    fn arrange(&mut self, count: usize) -> usize {
        let mut columns: Vec<Vec<usize>> = vec![Vec::new(); count];
        self.places.iter().enumerate().for_each(|(at, place)| columns[place.column].push(at));
        let height = columns.iter().map(|column| self.height_of(column)).max().unwrap_or(0);
        columns.iter().for_each(|column| self.stack(column, height));
        let (back, forth) = ((0..count).rev().map(|at| (at, RIGHT)), (0..count).map(|at| (at, LEFT)));
        for (at, side) in back.chain(forth).cycle().take(2 * count * SWEEPS) {
            columns[at].sort_by_cached_key(|&place| self.level(place, side));
            self.stack(&columns[at], height);
        }
        height
    }

    /// How high each step starts and ends. On a box they are in the order of their far ends, so they do not cross there.
    fn ends(&self) -> Vec<[usize; 2]> {
        let mut ends = vec![[0; 2]; self.steps.len()];
        for place in &self.places {
            for (side, near_end) in [(LEFT, RIGHT), (RIGHT, LEFT)] {
                let mut steps = place.sides[side].clone();
                steps.sort_by_key(|&step| self.places[self.steps[step][side]].middle());
                let first = place.middle() - steps.len().saturating_sub(1) * PITCH / 2;
                for (position, step) in steps.into_iter().enumerate() {
                    ends[step][near_end] = first + position * PITCH;
                }
            }
        }
        ends
    }
}

impl Layout {
    /// `below` lists, for each node, those that it has a line to. A box grows if its lines need more than its text does.
    pub fn of(below: &[Vec<usize>], least_heights: &[usize]) -> Self {
        let mut graph = Graph::new(below, least_heights);
        let count = graph.places.iter().map(|place| place.column + 1).max().unwrap_or(1);
        let height = graph.arrange(count);
        let ends = graph.ends();
        let column_before = |step: usize| graph.places[graph.steps[step][LEFT]].column;

        let mut runs = vec![LEAST_RUN; count - 1];
        for (step, &[start, end]) in ends.iter().enumerate() {
            let run = &mut runs[column_before(step)];
            *run = start.abs_diff(end).div_ceil(STEEPEST).max(*run);
        }
        let mut lefts = vec![MARGIN];
        for (column, run) in runs.into_iter().enumerate() {
            lefts.push(lefts[column] + BOX_WIDTH + 2 * STUB + run);
        }

        let points = |step: usize| {
            let (column, [start, end]) = (column_before(step), ends[step]);
            let (from, to) = (lefts[column] + BOX_WIDTH, lefts[column + 1]);
            [(from, start), (from + STUB, start), (to - STUB, end), (to, end)].map(|(x, y)| Point { x, y })
        };
        let nodes = graph.places[..below.len()].iter().enumerate().map(|(node, place)| {
            let own = graph.lines.iter().filter(|(upper, _)| *upper == node);
            Node {
                corner: Point { x: lefts[place.column], y: place.top },
                height: place.height,
                lines: own.map(|(_, steps)| steps.clone().flat_map(points).collect()).collect(),
            }
        });
        Self { nodes: nodes.collect(), width: lefts[count - 1] + BOX_WIDTH + MARGIN, height: height + 2 * MARGIN }
    }
}
