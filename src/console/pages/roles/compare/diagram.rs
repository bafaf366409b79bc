//! The diagram of which role outranks which.

use super::graph_layout::{BOX_WIDTH, Layout, Node, Point};
use super::words_of;
use crate::console::pages::prelude::*;
use crate::model::words::clipped;
use crate::service::Ranking;

const PADDING: usize = 16;
const LINE_HEIGHT: usize = 14;
const LINE_CHARS: usize = 17;
/// A wider one scrolls, since its names would get too small.
const SHRINKS_UP_TO: usize = 1_300;

/// Of roles that are equal.
pub fn names(class: &[String]) -> String {
    Vec::from_iter(class.iter().map(|name| role_label(name))).join(" = ")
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

/// The lines of a box's text, each with its class.
fn texts(equal: &[String]) -> Vec<(&'static str, String)> {
    let title = role_title(&equal[0]);
    let mut texts = Vec::from_iter(title.map(|title| ("", title.to_owned())));
    texts.extend(two_lines(&equal[0]).into_iter().map(|line| (if title.is_some() { "name" } else { "" }, line)));
    texts.extend(match equal {
        [_] => None,
        [_, other] => Some(("equals", format!("= {}", clipped(other, LINE_CHARS - 2)))),
        _ => Some(("equals", format!("= {} others", equal.len() - 1))),
    });
    texts
}

fn arrow(line: &[Point]) -> String {
    let points: Vec<String> = line.iter().map(|Point { x, y }| format!("{x} {y}")).collect();
    format!("M{}m-6 -3l6 3l-6 3", points.join("L"))
}

#[component]
pub fn Diagram(classes: Vec<Vec<String>>, ranking: Ranking) -> impl IntoView {
    let heights: Vec<usize> = classes.iter().map(|class| texts(class).len().max(2) * LINE_HEIGHT + PADDING).collect();
    let Layout { nodes, width, height } = Layout::of(&ranking, &heights);
    let boxes = each(classes.into_iter().zip(nodes), |(equal, node)| view! { <RoleBox equal node /> });
    view! {
        <svg
            class=if width <= SHRINKS_UP_TO { "diagram fits" } else { "diagram" }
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
fn RoleBox(equal: Vec<String>, node: Node) -> impl IntoView {
    let (Node { corner: Point { x, y }, height, lines }, texts) = (node, texts(&equal));
    let first_y = y + (height - texts.len() * LINE_HEIGHT) / 2 + 11;
    let texts = each(texts.into_iter().enumerate(), |(line, (class, text))| {
        view! {
            <text class=class x=x + BOX_WIDTH / 2 y=first_y + line * LINE_HEIGHT>
                {text}
            </text>
        }
    });
    let kind = if equal.len() > 1 { "node equal" } else { "node" };
    view! {
        <g>
            {each(lines, |line| view! { <path class="edge" d=arrow(&line) /> })}
            <a class=kind href=Address::role(&equal[0]).href() aria-label=names(&equal)>
                <title>{names(&equal)}</title>
                <rect x=x y=y width=BOX_WIDTH height=height rx="7" />
                {texts}
            </a>
        </g>
    }
}
