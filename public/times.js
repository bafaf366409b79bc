// Shows each <time> in the viewer's zone, also one that arrives later, and says what a date in UTC is in that zone.

const DAY = 24 * 60 * 60 * 1000;

const clock = new Intl.DateTimeFormat("en", {
  year: "numeric",
  month: "2-digit",
  day: "2-digit",
  hour: "2-digit",
  minute: "2-digit",
  hourCycle: "h23",
});
// A zone has its short name only in the languages of its region.
const zone = new Intl.DateTimeFormat(undefined, { timeZoneName: "short" });

const partsOf = (format, date) => Object.fromEntries(format.formatToParts(date).map((part) => [part.type, part.value]));

/** In the server's order, which cannot be misread: "2026-03-31 14:00 CEST". */
function local(date) {
  const { year, month, day, hour, minute } = partsOf(clock, date);
  return `${year}-${month}-${day} ${hour}:${minute} ${partsOf(zone, date).timeZoneName}`;
}

function localize(time) {
  time.dataset.local = "";
  const date = new Date(time.dateTime);
  if (Number.isNaN(date.getTime())) return;
  const exact = time.querySelector(".exact");
  if (exact) {
    time.title = local(date);
    exact.textContent = ` (${time.title})`;
  } else {
    time.title = time.textContent;
    time.textContent = local(date);
  }
}

/** Nothing while the field is incomplete, or where the viewer's clock shows UTC. */
function meaningOf({ type, value, form }) {
  const day = type === "date" ? value : form?.querySelector("[type=date]")?.value;
  const start = new Date(`${day}T${type === "date" ? "00:00" : value}Z`);
  if (Number.isNaN(start.getTime()) || start.getTimezoneOffset() === 0) return "";
  if (type === "time") return `For you, that is ${local(start)}.`;
  return `For you, that day in UTC runs from ${local(start)} to ${local(new Date(start.getTime() + DAY))}.`;
}

function explain(input) {
  const [id, text] = [`${input.id}-zone`, meaningOf(input)];
  let hint = document.getElementById(id);
  if (!hint) {
    if (!text) return;
    hint = Object.assign(document.createElement("p"), { id, className: "hint zone" });
    // A row of filters has no room under one of them.
    (input.closest(".filters") ?? input.parentElement).append(hint);
    input.setAttribute("aria-describedby", `${input.getAttribute("aria-describedby") ?? ""} ${id}`.trim());
  }
  // Writing the same text again would wake the observer for ever.
  if (hint.textContent !== text) hint.textContent = text;
}

function update() {
  document.querySelectorAll("time[datetime]:not([data-local])").forEach(localize);
  document.querySelectorAll("input[type=date], input[type=time]").forEach(explain);
}

update();
document.addEventListener("input", update);
new MutationObserver(update).observe(document.body, { childList: true, subtree: true });
