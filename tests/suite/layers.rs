//! Which folders of `src` may import which.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use regex::Regex;

/// Each imports only these, which come before it, and the files beside `lib.rs`.
const LAYERS: [(&str, &str); 13] = [
    ("term", ""),
    ("data", "term"),
    ("io", "term data"),
    ("rule", "term io"),
    ("plan", "term rule"),
    ("engine", "term data plan"),
    ("snapshot", "term data"),
    ("readable", "term data io snapshot"),
    ("proof", "term data plan snapshot readable"),
    ("query", "term data io rule snapshot"),
    ("cluster", "term"),
    ("reasoner", "term data io rule plan engine snapshot readable proof query cluster"),
    // It names the library as `entail`, and `main.rs` has the compiler check the rest.
    ("front", ""),
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect()
}

/// The first part of each path that leaves the folder. `depth` is that of the file's module.
fn imports(code: &str, depth: usize) -> Vec<String> {
    let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = Vec::from_iter(code.lines().filter(|it| !it.trim().starts_with("//"))).join("\n");
    let root = Regex::new(&format!(r"(?:\bcrate::|(?:super::){{{depth}}})(\w+|\{{[^;]*)")).unwrap();
    let first_part = Regex::new(r"(?:^|[{,])\s*(\w+)").unwrap();
    let paths = root.captures_iter(&code).map(|it| it.extract::<1>().1[0]);
    paths.flat_map(|it| first_part.captures_iter(it)).map(|it| it[1].to_owned()).collect()
}

#[test]
fn each_way_to_import_is_found() {
    let code = "use crate::{Rules, io::X};\nuse super::super::plan;\nuse super::own;\n// crate::no\nfn f() { crate::term::g() }";
    assert_eq!(imports(code, 2), ["Rules", "io", "plan", "term"]);
}

#[test]
fn folders_import_only_those_below_them() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (library, mut homes) =
        (std::fs::read_to_string(root.join("lib.rs")).unwrap(), BTreeMap::new());
    for export in Regex::new(r"pub use (\w+)::([^;]*)").unwrap().captures_iter(&library) {
        let [home, names] = export.extract().1;
        homes.extend(names.split(|c: char| !c.is_alphanumeric()).map(|name| (name, home)));
    }
    let layer = |name: &str| LAYERS.iter().position(|it| it.0 == name);
    for (number, (_, allowed)) in LAYERS.iter().enumerate() {
        assert!(allowed.split_whitespace().all(|it| layer(it).unwrap() < number));
    }

    let mut faults = Vec::new();
    for path in sources(&root) {
        let name = path.strip_prefix(&root).unwrap();
        let parts =
            Vec::from_iter(name.iter().map(|it| it.to_str().unwrap().trim_end_matches(".rs")));
        if parts.contains(&"tests") || ["lib", "main"].contains(&parts[0]) {
            continue;
        }
        let allowed =
            if parts.len() == 1 { "" } else { LAYERS[layer(parts[0]).expect(parts[0])].1 };
        let code = std::fs::read_to_string(&path).unwrap();
        for import in imports(&code, parts.len() - usize::from(parts.ends_with(&["mod"]))) {
            let home = homes.get(&*import).copied().unwrap_or(&import);
            if home != parts[0] && layer(home).is_some() && !allowed.split(' ').any(|it| it == home)
            {
                faults.push(format!("{} imports {import}, from {home}", name.display()));
            }
        }
        if parts[0] != "engine"
            && ["timely::", "differential_dataflow::"].iter().any(|it| code.contains(it))
        {
            faults.push(format!("{} names the engine's libraries", name.display()));
        }
    }
    assert_eq!(faults, [""; 0]);
}
