//! The diagram of which role outranks which.

use std::sync::Arc;

use super::common::*;
use super::matrix::{chosen_roles, compare_page, role_search, words_of};
use crate::console::layout::{Layout, Point};
use crate::model::role::Role;
use crate::model::words::clipped;
use crate::service::Ranking;

const PER_PAGE: usize = 40;
const WIDTH: usize = 132;
const HEIGHT: usize = 50;
const COLUMN: usize = WIDTH + 32;
const ROW: usize = HEIGHT + 10;
const MARGIN: usize = 8;
const LINE_HEIGHT: usize = 14;
const LINE_CHARS: usize = 17;

type Class<'a> = Vec<&'a Arc<Role>>;

pub async fn show(viewer: Viewer) -> Reply {
    let content = draw(&viewer)
        .unwrap_or_else(|_| notice(Tone::Warning, "These roles are too complex to rank together. Narrow the search."));
    compare_page(
        &viewer,
        view! {
            {filters("/compare/rank", role_search(&viewer))}
            {results(content)}
        },
    )
}

fn draw(viewer: &Viewer) -> Result<AnyView> {
    let classes = viewer.caller.equal_roles(&chosen_roles(viewer))?;
    let equal: Vec<AnyView> = classes
        .iter()
        .filter(|class| class.len() > 1)
        .map(|class| view! { <li>{role_links(&viewer.caller, class.iter().copied())}</li> }.into_any())
        .collect();
    let equal = (!equal.is_empty()).then(|| {
        card(
            "Equal roles",
            view! {
                {muted("The roles on each line give exactly the same access, so one of them may be enough.")}
                <div class="lines">{parts::folded(equal)}</div>
            },
        )
    });
    let window = viewer.query.window(PER_PAGE);
    let page = window.of(classes);
    if page.items.is_empty() {
        return Ok(empty("No role found", "Try other words."));
    }
    let ranking = viewer.caller.ranking(&page.items.iter().map(|class| class[0]).collect::<Vec<_>>())?;
    let in_words = page.items.iter().zip(&ranking).filter(|(_, below)| !below.is_empty()).map(|(class, below)| {
        format!(
            "{} outranks {}.",
            names(class),
            below.iter().map(|&lower| names(&page.items[lower])).collect::<Vec<_>>().join(", ")
        )
    });
    let partial = (page.has_more || window.offset > 0)
        .then_some(" Lines join only the roles on this page; search to bring others together.");
    let content = view! {
        <p class="muted">
            "A role outranks those that its lines lead to on the right, and all that these outrank."{partial}
        </p>
        <div class="scroller" tabindex="0" role="region" aria-label="Diagram">
            {diagram(&page.items, &ranking)}
        </div>
        {pager(viewer, "page", "Roles", window, &page)}
        <details>
            <summary>"The diagram in words"</summary>
            {parts::bullets(&in_words.collect::<Vec<_>>())}
        </details>
        {equal}
    };
    Ok(content.into_any())
}

fn names(class: &Class) -> String {
    class.iter().map(|role| role.name.as_str()).collect::<Vec<_>>().join(" = ")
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

fn diagram(classes: &[Class], ranking: &Ranking) -> AnyView {
    let layout = Layout::of(ranking);
    let corner = |point: &Point| (MARGIN + point.column * COLUMN, MARGIN + point.half_rows * ROW / 2);
    let line = |line: &Vec<Point>| {
        let (x, y) = corner(&line[0]);
        let (mut path, mut y) = (format!("M{} {}", x + WIDTH, y + HEIGHT / 2), y + HEIGHT / 2);
        for (position, point) in line.iter().enumerate().skip(1) {
            let (x, top) = corner(point);
            let (bend, next_y) = (x - (COLUMN - WIDTH) / 2, top + HEIGHT / 2);
            let onwards = if position + 1 < line.len() { format!("h{WIDTH}") } else { "m-6 -4l6 4l-6 4".into() };
            path += &format!("C{bend} {y} {bend} {next_y} {x} {next_y}{onwards}");
            y = next_y;
        }
        view! { <path class="edge" d=path /> }.into_any()
    };
    let boxes = each(classes.iter().zip(&layout.nodes), |(class, point)| {
        let (x, y) = corner(point);
        let mut texts: Vec<(&str, String)> = two_lines(&class[0].name).into_iter().map(|line| ("", line)).collect();
        texts.extend(match class.as_slice() {
            [_] => None,
            [_, other] => Some(("equals", format!("= {}", clipped(&other.name, LINE_CHARS - 2)))),
            _ => Some(("equals", format!("= {} others", class.len() - 1))),
        });
        let first_y = y + (HEIGHT - texts.len() * LINE_HEIGHT) / 2 + 11;
        let texts = each(texts.into_iter().enumerate(), |(line, (class, text))| {
            view! {
                <text class=class x=x + WIDTH / 2 y=first_y + line * LINE_HEIGHT>
                    {text}
                </text>
            }
            .into_any()
        });
        let own_lines = each(layout.lines.iter().filter(|each| each[0] == *point), line);
        let kind = if class.len() > 1 { "node equal" } else { "node" };
        view! {
            <g>
                {own_lines}<a class=kind href=role_href(&class[0].name) aria-label=names(class)>
                    <title>{names(class)}</title>
                    <rect x=x y=y width=WIDTH height=HEIGHT rx="7" />
                    {texts}
                </a>
            </g>
        }
        .into_any()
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
    .into_any()
}
