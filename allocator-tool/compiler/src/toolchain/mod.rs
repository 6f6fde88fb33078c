//! Everything that runs a compiler: finding one, building our libraries with it once, and compiling generated code.

mod blame;
mod cache;
mod compiler;
mod files;
mod libraries;
mod outline;
mod sysroot;
mod user_file;

use std::path::{Path, PathBuf};
use std::process::Command;

pub use cache::{Cache, Kind, fingerprint};
use compiler::Compiler;
pub use files::lock;
pub use libraries::{OWN_CRATES, Target};
pub use outline::Outline;
pub use user_file::{UserFile, user_modules};

use crate::support::{Diagnostic, Observer, Result};

pub const TRIPLE: &str = "riscv32im-unknown-none-elf";

/// How firmware is compiled. Rocket's pipeline is the nearest to ours that LLVM can schedule for, and scheduling once
/// more after registers are allocated hides further latencies.
pub const CODE_FLAGS: [&str; 5] = [
    "-Copt-level=3",
    "-Ctarget-cpu=rocket-rv32",
    "-Ctarget-feature=+zba,+zbb,+zicond",
    "-Cpanic=abort",
    "-Cllvm-args=-enable-post-misched",
];

/// Lets a core that overflows link all the same, so that the verifier can say by how much.
pub const LINK_FLAG: &str = "--no-check-sections";

/// Where the compiler lists the files that it has read.
const SOURCE_LIST: &str = "sources.d";

/// A crate of generated code. Its root is `main.rs`.
pub struct Program<'a> {
    pub main: String,
    /// For firmware.
    pub linker_script: String,
    pub user_files: &'a [UserFile],
}

/// A compiler, with our libraries built for one target.
pub struct Toolchain {
    cache: Cache,
    compiler: Compiler,
    target: Target,
    /// The arguments that find the libraries.
    arguments: Vec<String>,
    /// Changes whenever the compiler or the libraries do.
    key: String,
}

impl Toolchain {
    /// Finds the compiler, and builds the libraries if the cache lacks them.
    pub fn new(target: Target, observer: &dyn Observer) -> Result<Toolchain> {
        let cache = Cache::open()?;
        let compiler = match Compiler::for_firmware(&cache, observer) {
            Err(_) if target == Target::Native => Compiler::default_one()?,
            found => found?,
        };
        let (key, arguments) = libraries::build(&cache, &compiler, target, observer)?;
        cache.tidy();
        Ok(Toolchain { cache, compiler, target, arguments, key })
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    /// A name for whatever follows from compiling `program`.
    pub fn key(&self, program: &Program) -> String {
        let users: Vec<_> = program.user_files.iter().map(|file| (&file.module, &file.source.text)).collect();
        fingerprint(&(&self.key, &program.main, &program.linker_script, users))
    }

    /// Compiles firmware, and reads it.
    pub fn elf(&self, program: &Program) -> Result<Vec<u8>> {
        let path = self.compile(program)?;
        std::fs::read(&path).map_err(|error| Diagnostic::io("read", &path, &error))
    }

    /// Compiles an ELF, or natively a shared library, unless the cache has it.
    pub fn compile(&self, program: &Program) -> Result<PathBuf> {
        let name = if self.target == Target::Core { "firmware.elf" } else { "effects.library" };
        let entry = self.cache.entry(Kind::Program, &self.key(program), |folder| {
            files::write(&folder.join("main.rs"), &program.main)?;
            for file in program.user_files {
                files::write(&folder.join(file.relative_path()), &file.source.text)?;
            }
            let mut rustc = self.compiler.rustc(self.target, folder);
            rustc.args(["main.rs", &format!("--emit=link={name},dep-info={SOURCE_LIST}")]).args(&self.arguments);
            if self.target == Target::Core {
                files::write(&folder.join("link.x"), &program.linker_script)?;
                rustc
                    .args(["--crate-name=firmware", "-Clink-arg=-Tlink.x", &format!("-Clink-arg={LINK_FLAG}")])
                    .args(self.compiler.linker()?);
            } else {
                rustc.args(["--crate-name=user_effects", "--crate-type=cdylib", "-Copt-level=3"]);
            }
            let outcome = run(rustc.arg("--error-format=json"), "");
            outcome.map_err(|failure| blame::explain(&failure.log, program.user_files, self.target))?;
            list_outside_inputs(folder)
        })?;
        Ok(entry.path.join(name))
    }
}

/// A user's effect may `include!` a file by its full path. Its entry must not outlive a change to that.
fn list_outside_inputs(folder: &Path) -> Result<()> {
    let list = folder.join(SOURCE_LIST);
    let rules = std::fs::read_to_string(&list).map_err(|error| Diagnostic::io("read", &list, &error))?;
    // As in a makefile, each source has a rule of its own with nothing after the colon.
    let sources = rules.lines().filter_map(|rule| rule.strip_suffix(':')).map(|source| source.replace("\\ ", " "));
    let outside: Vec<_> = sources.filter(|source| Path::new(source).is_absolute()).collect();
    files::write(&folder.join(cache::OUTSIDE_INPUTS), &outside.join("\n"))
}

/// A command that ran, and failed.
struct Failure {
    what: String,
    log: String,
}

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Diagnostic {
        Diagnostic::new(failure.what).note(failure.log.trim_end())
    }
}

/// Runs a command, and gives its standard output.
fn run(command: &mut Command, what: &str) -> Result<String, Failure> {
    let program = Path::new(command.get_program()).display().to_string();
    match command.output() {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into()),
        Ok(output) => Err(Failure { what: what.into(), log: String::from_utf8_lossy(&output.stderr).into() }),
        Err(error) => Err(Failure { what: what.into(), log: format!("cannot run {program}: {error}") }),
    }
}
