// Calls to the coordinator.

const PATIENCE_MS = 15_000;

/** Relative, for a page behind a proxy; and without any password in the page's address, which `fetch` refuses. */
export const address = (path) => new URL(path, location.origin + location.pathname).href;

async function call(path, options) {
  const response = await fetch(address(path), options).catch(() => {
    throw new Error("The coordinator does not answer.");
  });
  if (!response.ok) throw new Error((await response.text()) || `The coordinator answers with status ${response.status}.`);
  return response.json();
}

export const get = (path) => call(path, { signal: AbortSignal.timeout(PATIENCE_MS) });

/** Gives the answer, such as `{ job, notes }`, or throws the coordinator's reason for refusing. */
export async function post(path, body) {
  const outcome = await call(path, { method: "POST", headers: { "X-Requested-With": "Forthwith" }, body });
  if (outcome.refused != null) throw new Error(outcome.refused);
  return outcome;
}
