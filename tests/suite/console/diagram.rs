//! The layout of the diagram of ranks, read back from its SVG.

use super::*;
use crate::harness::office::{allow, new_role};

type Point = (i64, i64);

/// Its left, top, right and bottom.
type Rectangle = [i64; 4];

fn lines(page: &Reply) -> Vec<Vec<Point>> {
    let point = |text: &str| text.split_once(' ').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    let paths = attributes(&page.text, "<path", "class=\"edge\"", "d");
    // What follows the `m` is the arrow's head.
    paths.iter().map(|path| path[1..].split('m').next().unwrap().split('L').map(point).collect()).collect()
}

fn boxes(page: &Reply) -> Vec<Rectangle> {
    let [xs, ys, widths, heights] = ["x", "y", "width", "height"].map(|name| {
        Vec::from_iter(attributes(&page.text, "<rect", "", name).iter().map(|text| text.parse::<i64>().unwrap()))
    });
    (0..xs.len()).map(|at| [xs[at], ys[at], xs[at] + widths[at], ys[at] + heights[at]]).collect()
}

/// Each set is a role, with a permission for each of its bits. So one outranks another if it has all of its bits.
async fn assert_each_line_can_be_followed(sets: &[u32]) {
    let app = TestApp::new().await;
    for bit in 0..6 {
        app.add_permission(&format!("Bit:Is{bit}"), json!({})).await;
    }
    for set in sets {
        let bits = (0..6).filter(|bit| set & (1 << bit) != 0);
        let grants = Vec::from_iter(bits.map(|bit| allow(&format!("Bit:Is{bit}"))));
        app.define(new_role(&format!("Set {set:02}"), &grants)).await;
    }
    let page = sign_in(&app, &app.owner).await.get("/compare/rank?roles=Set").await.expect(200);
    let (lines, boxes) = (lines(&page), boxes(&page));
    assert_eq!(boxes.len(), sets.len());

    let outranks = |upper: u32, lower: u32| upper != lower && upper & lower == lower;
    let is_next = |&(upper, lower): &(u32, u32)| {
        outranks(upper, lower) && !sets.iter().any(|&middle| outranks(upper, middle) && outranks(middle, lower))
    };
    let pairs = sets.iter().flat_map(|&upper| sets.iter().map(move |&lower| (upper, lower)));
    let set_at = |(x, y): Point, side: usize| {
        sets[boxes.iter().position(|edges| edges[side] == x && edges[1] < y && y < edges[3]).unwrap()]
    };
    let mut drawn = Vec::from_iter(lines.iter().map(|line| (set_at(line[0], 2), set_at(line[line.len() - 1], 0))));
    drawn.sort_unstable();
    assert_eq!(drawn, Vec::from_iter(pairs.filter(is_next)), "each line joins the right boxes");

    for (at, line) in lines.iter().enumerate() {
        // Lines bend at the same distances, so two that are apart at each bend can only cross in between.
        for other in &lines[..at] {
            let touches = |&(x, y): &Point| other.iter().any(|point| point.0 == x && (point.1 - y).abs() < 8);
            assert!(!line.iter().any(touches), "{line:?} meets {other:?}");
        }
        for (&(x1, y1), &(x2, y2)) in line.iter().zip(&line[1..]) {
            assert!(x1 < x2 && (y2 - y1).abs() <= 3 * (x2 - x1), "{line:?} is too steep");
            let hides = |&[left, top, right, bottom]: &Rectangle| {
                x1 < right && left < x2 && y1.min(y2) <= bottom && top <= y1.max(y2)
            };
            assert!(!boxes.iter().any(hides), "{line:?} runs behind a box");
        }
    }
    for (at, one) in boxes.iter().enumerate() {
        let overlaps = |other: &Rectangle| one[0] == other[0] && one[1] <= other[3] && other[1] <= one[3];
        assert!(!boxes[..at].iter().any(overlaps), "{one:?}");
    }
}

#[tokio::test]
async fn lines_that_pass_columns_on_their_way_to_one_role_stay_apart() {
    assert_each_line_can_be_followed(&[0, 1, 3, 7, 8, 15, 16, 32, 63]).await;
}

#[tokio::test]
async fn lines_stay_apart_in_a_dense_diagram() {
    assert_each_line_can_be_followed(&Vec::from_iter(0..32)).await;
}

#[tokio::test]
async fn roles_of_which_none_outranks_another_have_no_lines() {
    assert_each_line_can_be_followed(&[1, 2, 4]).await;
}
