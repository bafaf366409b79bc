//! The diagram of which role outranks which.

use super::graph_layout::{Layout, Point};
use super::words_of;
use crate::console::pages::prelude::*;
use crate::model::words::clipped;
use crate::service::Ranking;

const WIDTH: usize = 132;
const HEIGHT: usize = 50;
const COLUMN: usize = WIDTH + 32;
const ROW: usize = HEIGHT + 10;
const MARGIN: usize = 8;
const LINE_HEIGHT: usize = 14;
const LINE_CHARS: usize = 17;

/// Of roles that are equal.
pub fn names(class: &[String]) -> String {
    class.join(" = ")
}

/// SVG does not wrap text.
fn two_lines(name: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in words_of(name) {
        let is_full = !lines[0].is_empty() && lines[0].chars().count() + word.trim().chars().count() > LINE_CHARS;
        match lines.as_mut_slice() {
            [_] if is_full => lines.push(word),
            [.., last] => last.push_str(&word),
            [] => {}
        }
    }
    lines.iter().map(|line| clipped(line.trim(), LINE_CHARS)).collect()
}

fn corner(point: &Point) -> (usize, usize) {
    (MARGIN + point.column * COLUMN, MARGIN + point.half_rows * ROW / 2)
}

fn arrow(line: &[Point]) -> String {
    let (x, y) = corner(&line[0]);
    let (mut path, mut y) = (format!("M{} {}", x + WIDTH, y + HEIGHT / 2), y + HEIGHT / 2);
    for (position, point) in line.iter().enumerate().skip(1) {
        let (x, top) = corner(point);
        let (bend, next_y) = (x - (COLUMN - WIDTH) / 2, top + HEIGHT / 2);
        let onwards = if position + 1 < line.len() { format!("h{WIDTH}") } else { "m-6 -4l6 4l-6 4".into() };
        path += &format!("C{bend} {y} {bend} {next_y} {x} {next_y}{onwards}");
        y = next_y;
    }
    path
}

#[component]
pub fn Diagram(classes: Vec<Vec<String>>, ranking: Ranking) -> impl IntoView {
    let layout = Layout::of(&ranking);
    let boxes = each(classes.into_iter().zip(&layout.nodes), |(class, &point)| {
        let arrows = layout.lines.iter().filter(|line| line[0] == point).map(|line| arrow(line)).collect();
        view! { <RoleBox equal=class point arrows /> }
    });
    let (width, height) =
        (layout.columns * COLUMN - (COLUMN - WIDTH) + 2 * MARGIN, layout.rows * ROW - (ROW - HEIGHT) + 2 * MARGIN);
    view! {
        <svg
            class="diagram"
            width=width
            height=height
            viewBox=format!("0 0 {width} {height}")
            role="group"
            aria-label="Which role outranks which"
        >
            {boxes}
        </svg>
    }
}

#[component]
fn RoleBox(equal: Vec<String>, point: Point, arrows: Vec<String>) -> impl IntoView {
    let (x, y) = corner(&point);
    let mut texts: Vec<(&str, String)> = two_lines(&equal[0]).into_iter().map(|line| ("", line)).collect();
    texts.extend(match equal.as_slice() {
        [_] => None,
        [_, other] => Some(("equals", format!("= {}", clipped(other, LINE_CHARS - 2)))),
        _ => Some(("equals", format!("= {} others", equal.len() - 1))),
    });
    let first_y = y + (HEIGHT - texts.len() * LINE_HEIGHT) / 2 + 11;
    let texts = each(texts.into_iter().enumerate(), |(line, (class, text))| {
        view! {
            <text class=class x=x + WIDTH / 2 y=first_y + line * LINE_HEIGHT>
                {text}
            </text>
        }
    });
    let kind = if equal.len() > 1 { "node equal" } else { "node" };
    view! {
        <g>
            {each(arrows, |path| view! { <path class="edge" d=path /> })}
            <a class=kind href=Address::role(&equal[0]).href() aria-label=names(&equal)>
                <title>{names(&equal)}</title>
                <rect x=x y=y width=WIDTH height=HEIGHT rx="7" />
                {texts}
            </a>
        </g>
    }
}
