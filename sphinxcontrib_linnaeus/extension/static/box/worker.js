// Runs the package under Pyodide. In: {text, group, root}.
// Out: {stage} and {html}, for each part of the answer, while it works; then {outcome}.
const FOLDER = "/linnaeus";

// The site's files change with each build, under the same names.
async function own(name) {
  const response = await fetch(new URL(name, import.meta.url), { cache: "no-cache" });
  if (!response.ok) throw new Error(`${response.url}: ${response.status}`);
  return response;
}

async function start() {
  const [runtime, archive] = await Promise.all([
    own("runtime.json").then((response) => response.json()),
    own("package.zip").then((response) => response.arrayBuffer()),
  ]);
  const indexURL = new URL(runtime.address, import.meta.url).href;
  const { loadPyodide } = await import(`${indexURL}pyodide.mjs`);
  const pyodide = await loadPyodide({ indexURL, packages: runtime.wheel ? [indexURL + runtime.wheel] : [] });
  if (!pyodide.runPython("import importlib.util; bool(importlib.util.find_spec('flint'))")) {
    await pyodide.loadPackage("micropip");
    await pyodide.pyimport("micropip").install(runtime.requirement);
  }
  postMessage({ stage: "package" });
  pyodide.unpackArchive(archive, "zip", { extractDir: FOLDER });
  pyodide.pyimport("sys").path.insert(0, FOLDER);
  return pyodide.pyimport("sphinxcontrib_linnaeus.browser").SearchSession(FOLDER);
}

let started;
onmessage = async ({ data: { text, group, root } }) => {
  let outcome = "unloaded";
  try {
    if (!started) postMessage({ stage: "python" });
    const session = await (started ??= start());
    outcome = "failed";
    postMessage({ stage: "searching" });
    for (const html of session.answer(text, group, root)) postMessage({ html });
    outcome = "done";
  } catch (error) {
    console.error(error);
  }
  postMessage({ outcome });
};
