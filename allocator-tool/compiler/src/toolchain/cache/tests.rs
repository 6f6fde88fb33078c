//! Damages and ages entries of every kind.

use super::*;

struct Scratch {
    cache: Cache,
    folder: tempfile::TempDir,
}

impl Scratch {
    fn new() -> Scratch {
        let folder = tempfile::tempdir().unwrap();
        Scratch { cache: Cache { root: folder.path().join("cache") }, folder }
    }

    /// Uses an entry, and gives its folder and whether it had to be made.
    fn fetch(&self, kind: Kind, name: &str) -> (PathBuf, bool) {
        let mut made = false;
        let fill = |folder: &Path| {
            made = true;
            write(&folder.join("lib/product"), name)
        };
        let path = self.cache.entry(kind, &fingerprint(&name), fill).unwrap().path;
        assert_eq!(fs::read_to_string(path.join("lib/product")).unwrap(), name);
        (path, made)
    }
}

fn backdate(path: &Path, by: Duration) {
    File::open(path).unwrap().set_modified(SystemTime::now() - by).unwrap();
}

#[test]
fn a_damaged_entry_is_made_again() {
    let damages: [fn(&Path) -> std::io::Result<()>; 11] = [
        |entry| fs::write(entry.join("lib/product"), "mind"),
        |entry| fs::write(entry.join("lib/product"), "mi"),
        |entry| fs::write(entry.join("lib/product"), ""),
        |entry| fs::remove_file(entry.join("lib/product")),
        |entry| fs::rename(entry.join("lib/product"), entry.join("lib/other")),
        |entry| fs::write(entry.join("lib/stranger"), ""),
        |entry| fs::write(entry.join(SEAL), ""),
        |entry| fs::remove_file(entry.join(SEAL)).and_then(|()| fs::create_dir(entry.join(SEAL))),
        |entry| fs::remove_dir_all(entry).and_then(|()| fs::create_dir_all(entry.join(LOCK))),
        |entry| fs::remove_dir_all(entry).and_then(|()| fs::write(entry, "")),
        |entry| fs::remove_dir_all(entry).and_then(|()| fs::rename(entry.with_file_name(fingerprint(&"its")), entry)),
    ];
    for (index, damage) in damages.into_iter().enumerate() {
        let scratch = Scratch::new();
        scratch.fetch(Kind::Program, "its");
        let (entry, _) = scratch.fetch(Kind::Program, "mine");
        assert!(!scratch.fetch(Kind::Program, "mine").1);
        damage(&entry).unwrap();
        assert!(scratch.fetch(Kind::Program, "mine").1, "damage {index} went unnoticed");
        assert!(!scratch.fetch(Kind::Program, "mine").1, "damage {index} was not mended");
    }
}

#[test]
fn an_entry_is_made_again_when_an_outside_input_changes() {
    let scratch = Scratch::new();
    let input = scratch.folder.path().join("table.txt");
    let copy = || {
        let fill = |folder: &Path| {
            write(&folder.join(OUTSIDE_INPUTS), input.to_str().unwrap())?;
            write(&folder.join("copy"), &fs::read_to_string(&input).unwrap())
        };
        fs::read_to_string(scratch.cache.entry(Kind::Program, "key", fill).unwrap().path.join("copy")).unwrap()
    };
    for text in ["1, 2", "1, 3"] {
        fs::write(&input, text).unwrap();
        assert_eq!(copy(), text);
    }
}

#[test]
fn a_note_that_still_parses_is_not_believed() {
    let scratch = Scratch::new();
    let cache = &scratch.cache;
    cache.note("a", &[1234]);
    assert_eq!(cache.recall("a"), Some([1234]));
    let text = fs::read_to_string(cache.place(Kind::Note, "a")).unwrap();
    fs::write(cache.place(Kind::Note, "a"), text.replace("[1234]", "[234]")).unwrap();
    fs::write(cache.place(Kind::Note, "b"), text).unwrap();
    assert_eq!(["a", "b"].map(|key| cache.recall::<[u32; 1]>(key)), [None, None]);
}

#[test]
fn old_entries_of_every_kind_go_and_nothing_else_does() {
    for kind in Kind::ALL {
        let scratch = Scratch::new();
        let [old, used, recent] = ["old", "used", "recent"].map(|name| scratch.fetch(kind, name).0);
        let users = old.with_file_name("my own");
        fs::write(&users, "").unwrap();
        for path in [&old.join(SEAL), &used.join(SEAL), &users] {
            backdate(path, KEEP + DAY);
        }
        backdate(&recent.join(SEAL), KEEP - DAY);
        scratch.fetch(kind, "used");
        scratch.cache.tidy();
        assert_eq!([old, used, recent, users].map(|path| path.exists()), [false, true, true, true]);
    }
}
