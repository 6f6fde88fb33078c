//! Output that is whole or absent.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use sdf_files::{Bits, Sound, WholeFile, read_sound, refuse_to_overwrite, same_file, write_sound, write_whole};
use tempfile::tempdir;

#[test]
fn an_abandoned_file_leaves_the_old_one_and_no_litter() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("é x.txt");
    write_whole(&path, "old").unwrap();
    let mut file = WholeFile::create(&path).unwrap();
    file.write_all(b"new").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    drop(file);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn links_and_permissions_survive() {
    let folder = tempdir().unwrap();
    let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
    symlink("file", &link).unwrap();
    write_whole(&link, "one").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    write_whole(&link, "two").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"two");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn sound_passes_through_a_pipe() {
    let folder = tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let sound = Sound::new(48_000, vec![vec![0.5; 50_001]]);
    std::thread::scope(|scope| {
        scope.spawn(|| write_sound(&pipe, &sound, Bits::Int24).unwrap());
        assert_eq!(read_sound(&pipe).unwrap(), sound);
    });
    write_sound("/dev/null", &sound, Bits::Float).unwrap();
    assert!(write_sound("/dev/full", &sound, Bits::Float).unwrap_err().message.contains("cannot write"));
}

#[test]
fn an_input_is_recognised_under_any_name() {
    let folder = tempdir().unwrap();
    let [input, soft, hard, other] = ["input", "soft", "hard", "other"].map(|name| folder.path().join(name));
    write_whole(&input, "same").unwrap();
    write_whole(&other, "same").unwrap();
    symlink(&input, &soft).unwrap();
    fs::hard_link(&input, &hard).unwrap();
    assert!(same_file(&input, soft) && !same_file(&input, &other) && !same_file("/dev/null", "/dev/null"));
    assert!(refuse_to_overwrite(hard, [&other, &input]).unwrap_err().message.contains("would overwrite"));
    assert!(write_whole(folder.path().join("no/file"), "").unwrap_err().message.contains("folder does not exist"));
}
