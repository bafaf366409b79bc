// Says when an application's first check has arrived, by reading the page that `#arrival` names until it says so.

const PAUSE_MS = 2000;
// A forgotten tab must not ask for ever. "Look again" is still there afterwards.
const MOST_LOOKS = 450;

const region = document.getElementById("arrival");

async function look() {
  const response = await fetch(region.dataset.waiting);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("arrival");
  // Without the region, the login has ended or the account is gone.
  if (fresh?.dataset.waiting) return;
  delete region.dataset.waiting;
  if (fresh) region.replaceChildren(...fresh.childNodes);
}

for (let looks = 0; region?.dataset.waiting && looks < MOST_LOOKS; ) {
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  if (document.hidden) continue;
  looks += 1;
  // The server may be restarting.
  await look().catch(() => {});
}
