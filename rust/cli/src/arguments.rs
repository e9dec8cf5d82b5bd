//! The command line. Its comments are the help and the manual page.

use crate::why::Question;
use catapult_engine::{Confidence, PlanKind};
use catapult_session::{Cache, MOST_THREADS, Overrides};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub const EXIT_CODES: &str = "Exit status: 0 with no findings, 1 with findings, 2 when the job could not be done.";

/// Finds bugs in whole C and C++ programs
#[derive(Parser)]
#[command(name = "catapult", version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Subcommand)]
pub enum Action {
    /// Analyze sources, or all of a compile database, as one program
    #[command(after_help = EXIT_CODES)]
    Check {
        #[command(flatten)]
        sources: Sources,
        #[command(flatten)]
        run: Run,
    },
    /// Run a build, then analyze what it compiled
    #[command(after_help = EXIT_CODES)]
    Build {
        /// The build's command, as in `catapult build -- make -j8`
        #[arg(required = true, trailing_var_arg = true)]
        command: Vec<OsString>,
        #[command(flatten)]
        run: Run,
    },
    /// Analyze the facts that the plugin left, as one program
    #[command(after_help = EXIT_CODES)]
    Report {
        /// Output folders, facts files, objects, archives, libraries or executables [default: the output folder]
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        run: Run,
    },
    /// Write what a library's functions do as a spec, which can stand in for its source
    Infer {
        #[command(flatten)]
        sources: Sources,
        /// Write the spec to this file
        #[arg(short, long, value_name = "FILE", default_value = "-")]
        output: PathBuf,
        #[command(flatten)]
        rules: Rules,
    },
    /// List the rules
    Rules {
        #[command(flatten)]
        rules: Rules,
    },
    /// Say what a rule finds and why, with a faulty and a fixed example, or what a reason for doubt means
    Explain {
        /// A rule's id, a group, the name of a Clang checker or of a reason for doubt, or `doubts` for all reasons
        rule: String,
        #[command(flatten)]
        rules: Rules,
    },
    /// Show how the rules share their work
    Plan {
        #[command(flatten)]
        rules: Rules,
    },
    /// Print what the analysis sees of a program
    Dump {
        #[command(flatten)]
        sources: Sources,
        /// What to print
        #[arg(long, default_value = "facts")]
        view: View,
        /// Print only the functions of this name
        #[arg(long, value_name = "NAME")]
        function: Option<String>,
        #[command(flatten)]
        rules: Rules,
    },
    /// Print the manual page
    #[command(hide = true, alias = "man-page")]
    Man,
    /// Print completions for a shell
    #[command(hide = true)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Sources {
    /// C and C++ sources, or LLVM's .bc and .ll; with -p, the files and folders to keep to
    #[arg(value_name = "FILE", required_unless_present = "database")]
    pub files: Vec<PathBuf>,
    /// Take the sources and their flags from this compile_commands.json or compile_flags.txt, or the one in this folder
    #[arg(short = 'p', value_name = "BUILD_DIR")]
    pub database: Option<PathBuf>,
    /// With -p, keep to this target of CMake's or Meson's; may be repeated
    #[arg(long = "target", value_name = "NAME", requires = "database")]
    pub targets: Vec<String>,
    /// Flags for the compiler
    #[arg(last = true)]
    pub flags: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub struct Rules {
    /// Check only these rules, groups or Clang checkers
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    rules: Vec<String>,
    /// Check these as well
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    enable: Vec<String>,
    /// Do not check these
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    disable: Vec<String>,
    /// Read more rules and models from this file; may be repeated
    #[arg(long, value_name = "FILE")]
    spec: Vec<PathBuf>,
    /// Read this file in place of the catapult.toml above the sources
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// How much work the rules share; the findings are the same [default: full]
    #[arg(long)]
    plan: Option<Plan>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum View {
    Facts,
    Graph,
    Dot,
    Summary,
}

#[derive(Clone, Copy, ValueEnum)]
enum Plan {
    None,
    Traversal,
    Full,
}

#[derive(Clone, Copy, ValueEnum)]
enum MinConfidence {
    High,
    Medium,
    Low,
}

#[derive(Args)]
pub struct Run {
    /// Analyze each unit alone, as the plugin does
    #[arg(long)]
    pub per_file: bool,
    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=MOST_THREADS as i64))]
    jobs: Option<u16>,
    /// Keep facts and summaries between runs in this folder [default: catapult-out/cache]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long, overrides_with = "cache")]
    no_cache: bool,
    /// Report, and fail on, only what this earlier SARIF file does not hold
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Report the findings of this confidence and above [default: high]
    #[arg(long, value_name = "LEVEL", ignore_case = true)]
    min_confidence: Option<MinConfidence>,
    /// Let this reason for doubt lower no confidence; `catapult explain doubts` lists them; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    ignore_doubt: Vec<String>,
    /// Leave out the findings that need an allocation to fail
    #[arg(long)]
    assume_allocation_succeeds: bool,
    /// In place of the findings, say what became of the values that this line makes or uses; may be repeated
    #[arg(long, value_name = "FILE:LINE")]
    pub why: Vec<Question>,
    /// In place of the findings, list where the analysis lost track, with the settings that mend it
    #[arg(long)]
    pub blind_spots: bool,
    /// Exit with 0 even when there are findings
    #[arg(long)]
    pub exit_zero: bool,
    /// Exit with 2 if any code was not analyzed, even with --exit-zero
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    rules: Rules,
}

#[derive(Args)]
#[command(next_help_heading = "Output files (- is standard output)")]
pub struct Outputs {
    /// Write the findings as SARIF 2.1.0
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
    /// Write the findings as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the findings as GitLab's Code Quality JSON
    #[arg(long, value_name = "FILE")]
    pub code_quality: Option<PathBuf>,
    /// Write the analysis's times and counts as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
}

pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

impl Outputs {
    /// If one does, nothing else may be printed there.
    pub fn take_standard_output(&self) -> bool {
        [&self.sarif, &self.html, &self.code_quality, &self.stats]
            .into_iter()
            .flatten()
            .any(|path| is_standard_output(path))
    }
}

fn trimmed(names: &[String]) -> Vec<String> {
    names.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}

impl Rules {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            settings: self.settings.clone(),
            rules: trimmed(&self.rules),
            enable: trimmed(&self.enable),
            disable: trimmed(&self.disable),
            specs: self.spec.clone(),
            plan: self.plan.map(|plan| match plan {
                Plan::None => PlanKind::None,
                Plan::Traversal => PlanKind::Traversal,
                Plan::Full => PlanKind::Full,
            }),
            ..Overrides::default()
        }
    }
}

impl Run {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            threads: self.jobs.map(usize::from),
            cache: if self.no_cache { Some(Cache::Off) } else { self.cache.clone().map(Cache::At) },
            baseline: self.baseline.clone(),
            strict: self.strict.then_some(true),
            min_confidence: self.min_confidence.map(|level| match level {
                MinConfidence::High => Confidence::High,
                MinConfidence::Medium => Confidence::Medium,
                MinConfidence::Low => Confidence::Low,
            }),
            ignored_doubts: trimmed(&self.ignore_doubt),
            assume_allocation_succeeds: self.assume_allocation_succeeds.then_some(true),
            ..self.rules.overrides()
        }
    }
}
