// Run by bytecode.py under Node: starts Pyodide as a page would, and records what it compiles.

const fs = require("fs");
const path = require("path");

async function main({ runtime, listing, warm_up }) {
  const read = (file) => new Uint8Array(fs.readFileSync(path.join(runtime, file)));
  const indexURL = path.join(runtime, listing.core);
  const pyodide = await require(path.join(indexURL, "pyodide.js")).loadPyodide({ indexURL });
  // What Pyodide imports as it starts is compiled before any hook can help, so that bytecode goes
  // into a copy of the standard library's zip file, beside its source.
  pyodide.runPython(`
import sys
sources = {getattr(module, "__file__", None) or "" for module in sys.modules.values()}
import importlib.util, marshal, shutil, zipfile

library = next(path for path in sys.path if path.endswith(".zip"))
with zipfile.ZipFile(shutil.copy(library, "/tmp/stdlib"), "a") as archive:
    for path in sorted(path for path in sources if path.startswith(library)):
        name = path.removeprefix(library + "/")
        source = archive.read(name)
        header = importlib.util.MAGIC_NUMBER + b"\\1\\0\\0\\0" + importlib.util.source_hash(source)
        code = marshal.dumps(compile(source, path, "exec", dont_inherit=True))
        archive.writestr(zipfile.ZipInfo(name + "c"), header + code, zipfile.ZIP_DEFLATED)
`);
  pyodide.FS.writeFile(listing.hooks, read("in_browser.py"));
  const record = pyodide.runPython(`
import json, in_browser

def record(listing, read, steps):
    listing = json.loads(listing)
    in_browser.download = lambda package: read(package["file_name"]).to_bytes()
    installer = in_browser.start(json.dumps(listing | {"bytecode": {}}), lambda name: None)
    for name in listing["at_start"]:
        installer.install(name)
    for name, code in json.loads(steps).items():
        in_browser.bytecode.new = {}
        exec(code, {})
        with open(f"/tmp/{name}", "wb") as file:
            file.write(in_browser.bytecode.dump())

record`);
  record(JSON.stringify(listing), read, JSON.stringify(warm_up));
  for (const name of ["stdlib", ...Object.keys(warm_up)]) fs.writeFileSync(`${name}.bin`, pyodide.FS.readFile(`/tmp/${name}`));
}

main(JSON.parse(fs.readFileSync("job.json", "utf-8"))).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
