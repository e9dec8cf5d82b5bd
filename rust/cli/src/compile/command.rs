//! A compiler's command line, from any build, reduced to what decides the meaning of the code.

use super::shell::{assignment, wrapper_length};
use catapult_session::output::absolute;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Programs that run the compiler named after them.
pub const LAUNCHERS: &[&str] = &["ccache", "sccache", "distcc", "icecc", "buildcache", "env"];

/// Variables that add include folders.
pub const SEARCH_VARIABLES: &[&str] = &["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"];

/// Options whose value is the next word.
#[rustfmt::skip]
const TAKE_A_VALUE: &[&str] = &[
    "-o", "-x", "-I", "-D", "-U", "-L", "-l", "-B", "-F", "-T", "-u", "-z", "-e", "-A", "-G", "-MF", "-MT", "-MQ", "-MJ",
    "-include", "-include-pch", "-imacros", "-isystem", "-isystem-after", "-cxx-isystem", "-iquote", "-idirafter",
    "-iprefix", "-iwithprefix", "-iwithprefixbefore", "-iwithsysroot", "-isysroot", "-imultilib", "-iframework",
    "-ivfsoverlay", "--include", "--sysroot", "-target", "-arch", "-resource-dir", "-framework", "-rpath", "--config",
    "-Xclang", "-Xpreprocessor", "-Xassembler", "-Xlinker", "-Xanalyzer", "-mllvm", "--param", "-specs", "-wrapper",
    "-aux-info", "-dumpbase", "-dumpbase-ext", "-dumpdir", "--serialize-diagnostics", "--output",
    "-serialize-diagnostics", "-dependency-file", "-dependency-dot", "-module-dependency-dir", "-gen-cdb-fragment-path",
    "-fdebug-compilation-dir", "-working-directory", "-vfsoverlay", "-stdlib++-isystem", "-iframeworkwithsysroot",
    "-fmodules-user-build-path", "-mthread-model", "-meabi", "-ccc-gcc-name", "-ccc-install-dir", "-Xarch_host",
    "-Xarch_device", "-Xopenmp-target", "--language", "--std", "--stdlib", "--define-macro", "--undefine-macro",
    "--include-directory", "--imacros", "--specs",
];

/// Options that only steer output, diagnostics, later stages or plugins. A `*` stands for any ending.
#[rustfmt::skip]
const IRRELEVANT: &[&str] = &[
    "-c", "-S", "-v", "-H", "-w", "-s", "-pipe", "-emit-llvm", "-M*", "-W*", "-pedantic*", "--pedantic*", "-g", "-g0",
    "-g1", "-g2", "-g3", "-ggdb*", "-gdwarf*", "-gsplit-dwarf*", "-gz*", "-gline-*", "-fdiagnostics-*", "-fmessage-*",
    "-fcolor-diagnostics", "--serialize-diagnostics", "-save-temps*", "--save-temps*", "-ftime-*", "-fstack-usage",
    "-fsave-optimization-record*", "-fdump-*", "-dump*", "-aux-info", "-wrapper", "--coverage", "-coverage", "-pg",
    "-fprofile-*", "-fcs-profile-*", "-ftest-coverage", "-fcoverage-*", "-flto*", "-ffat-lto-objects",
    "-fwhole-program*", "-fplugin*", "-fpass-plugin*", "-fdebug-prefix-map*", "-ffile-prefix-map*", "-R*", "--param*",
    "-fdebug-compilation-dir*", "-ffile-compilation-dir=*", "-mfpmath=*", "-fpch-*", "-Xassembler", "-Xlinker", "-mllvm",
    "-T", "-u", "-z", "-e", "-rpath", "-framework", "-rdynamic", "-fuse-ld=*", "-fsyntax-only", "-serialize-diagnostics",
    "-dependency-*", "-module-dependency-dir", "-gen-cdb-fragment-path",
];

/// The targets whose cross compilers are not named by a triple.
const ONE_WORD_TARGETS: &[&str] = &["avr", "msp430"];

/// Options with which a compiler makes no code.
const MAKE_NO_CODE: &[&str] = &["-E", "-M", "-MM", "-###", "--version", "--help", "--analyze", "-cc1", "-cc1as"];

const CXX_DRIVER: &str = "--driver-mode=g++";

const SOURCE_EXTENSIONS: &[&str] =
    &["c", "i", "cc", "cp", "cpp", "cxx", "c++", "C", "CC", "CPP", "CXX", "ii", "cppm", "bc", "ll"];
const SOURCE_LANGUAGES: &[&str] = &["c", "c++", "cpp-output", "c++-cpp-output", "ir"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Input {
    /// As written, since `__FILE__` spells it that way.
    pub path: String,
    /// What `-x` said.
    pub language: Option<String>,
}

impl Input {
    /// C, C++ or LLVM's IR, as opposed to assembly, headers, objects and other languages.
    pub fn is_source(&self) -> bool {
        match &self.language {
            Some(language) => SOURCE_LANGUAGES.contains(&language.as_str()) && self.path != "-",
            None => has_source_extension(&self.path),
        }
    }
}

/// The build's own compiler.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Driver {
    pub name: String,
    /// The `PATH` that it was found on, if that was not this process's.
    pub search_path: Option<String>,
    /// Its `-specs`, which mean nothing to Clang.
    pub flags: Vec<String>,
}

impl Driver {
    /// What a cross compiler's name says.
    pub fn target(&self) -> Option<&str> {
        Some(split_compiler_name(&self.name).0)
            .filter(|target| target.contains('-') || ONE_WORD_TARGETS.contains(target))
    }
}

#[derive(Debug, Default)]
pub struct Command {
    pub driver: Option<Driver>,
    /// Those of [`SEARCH_VARIABLES`] that the command sets.
    pub variables: BTreeMap<String, String>,
    /// Each option with its value, if that is a word of its own.
    pub flags: Vec<Vec<String>>,
    pub inputs: Vec<Input>,
    pub output: Option<String>,
    /// What `-x` says at the end of the line.
    pub language: Option<String>,
    pub libraries: Vec<String>,
    pub library_folders: Vec<String>,
    pub makes_no_code: bool,
    pub stops_before_linking: bool,
    pub stops_at_assembly: bool,
    pub is_shared: bool,
}

/// One source and all that it takes to compile it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Job {
    pub folder: PathBuf,
    pub input: Input,
    pub flags: Vec<Vec<String>>,
    pub driver: Option<Driver>,
    pub variables: BTreeMap<String, String>,
}

impl Job {
    /// As `-x` names it; `None` for LLVM's IR.
    pub fn language(&self) -> Option<&'static str> {
        let extension = self.input.path.rsplit('.').next();
        let is_cxx_driver = || self.flags.iter().any(|flag| flag[0] == CXX_DRIVER);
        match (self.input.language.as_deref(), extension) {
            (Some("ir"), _) | (None, Some("bc" | "ll")) => None,
            (Some("c" | "cpp-output"), _) => Some("c"),
            (None, Some("c" | "i")) if !is_cxx_driver() => Some("c"),
            _ => Some("c++"),
        }
    }

    pub fn source(&self) -> PathBuf {
        absolute(&self.folder, Path::new(&self.input.path))
    }
}

pub fn has_source_extension(path: &str) -> bool {
    path.rsplit_once('.').is_some_and(|(_, extension)| SOURCE_EXTENSIONS.contains(&extension))
}

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// `arm-none-eabi-g++-12` as `arm-none-eabi` and `g++`.
pub fn split_tool_name(path: &str) -> (&str, &str) {
    let name = file_name(path).trim_end_matches(|last: char| last.is_ascii_digit() || last == '.' || last == '-');
    name.rsplit_once('-').unwrap_or(("", name))
}

/// As [`split_tool_name`], and past the name of a flavor, as in `x86_64-w64-mingw32-g++-posix`.
fn split_compiler_name(path: &str) -> (&str, &str) {
    let whole = split_tool_name(path);
    [whole, split_tool_name(whole.0)].into_iter().find(|(_, tool)| is_driver(tool)).unwrap_or(whole)
}

fn is_driver(tool: &str) -> bool {
    ["cc", "++", "clang"].iter().any(|ending| tool.ends_with(ending))
}

pub fn is_compiler(path: &str) -> bool {
    is_driver(split_compiler_name(path).1)
}

fn is_irrelevant(option: &str) -> bool {
    IRRELEVANT
        .iter()
        .any(|pattern| pattern.strip_suffix('*').map_or(option == *pattern, |start| option.starts_with(start)))
}

impl Command {
    /// Parses a whole command line, with response files expanded.
    pub fn parse(words: &[String]) -> Self {
        let (wrapper, words) = words.split_at(wrapper_length(words));
        // A launcher may stand for the compiler, as in `distcc a.c -c`.
        let is_argument = |word: &str| word.starts_with('-') || has_source_extension(word);
        let (compiler, arguments) = match words {
            [compiler, arguments @ ..] if !is_argument(compiler) => (compiler.as_str(), arguments),
            arguments => ("cc", arguments),
        };
        let mut driver = Driver { name: compiler.to_owned(), search_path: None, flags: Vec::new() };
        let mut command = Self::default();
        for (name, value) in wrapper.iter().filter_map(|word| assignment(word)) {
            if SEARCH_VARIABLES.contains(&name) {
                command.variables.insert(name.to_owned(), expanded(name, value));
            } else if name == "PATH" && !value.is_empty() {
                driver.search_path = Some(expanded(name, value));
            }
        }
        if split_compiler_name(compiler).1.ends_with("++") {
            command.flags.push(vec![CXX_DRIVER.into()]);
        }
        command.driver = Some(driver);
        command.add_arguments(arguments);
        command
    }

    pub fn add_arguments(&mut self, arguments: &[String]) {
        let mut words = arguments.iter().map(String::as_str);
        while let Some(word) = words.next() {
            if word == "--" {
                words.by_ref().for_each(|path| self.add_input(path));
            } else if word == "-" || !word.starts_with('-') {
                self.add_input(word);
            } else if TAKE_A_VALUE.contains(&word) {
                let value = words.next().unwrap_or_default();
                if word == "-Xclang" && ["-include-pch", "-load", "-add-plugin"].contains(&value) {
                    // CMake names the header of a precompiled one as well.
                    words.nth(1);
                } else {
                    self.add_option(word, Some(value));
                }
            } else if let Some(option) = ["-o", "-x", "-l", "-L"].into_iter().find(|option| word.starts_with(option)) {
                self.add_option(option, Some(&word[2..]));
            } else if let Some(options) = word.strip_prefix("-Wp,") {
                self.add_preprocessor_options(options);
            } else if let Some(header) = word.strip_prefix("--include=").or(word.strip_prefix("-include")) {
                self.add_option("-include", Some(header));
            } else {
                self.add_option(word, None);
            }
        }
    }

    /// Those of `-Wp,-D,X,-MD,a.d`, of which only macros and headers matter.
    fn add_preprocessor_options(&mut self, options: &str) {
        let mut options = options.split(',');
        while let Some(option) = options.next() {
            let value = (TAKE_A_VALUE.contains(&option) || ["-MD", "-MMD"].contains(&option)).then(|| options.next());
            if ["-D", "-U", "-I", "-i"].iter().any(|start| option.starts_with(start)) {
                self.add_option(option, value.map(Option::unwrap_or_default));
            }
        }
    }

    pub fn add_input(&mut self, path: &str) {
        self.inputs.push(Input { path: path.to_owned(), language: self.language.clone() });
    }

    fn add_option(&mut self, option: &str, value: Option<&str>) {
        self.makes_no_code |= MAKE_NO_CODE.contains(&option);
        self.stops_before_linking |= ["-c", "-S", "-fsyntax-only"].contains(&option);
        self.stops_at_assembly |= option == "-S";
        match (option, value) {
            ("-o" | "--output", Some(path)) => self.output = Some(path.to_owned()),
            ("-x" | "--language", Some(language)) => self.language = (language != "none").then(|| language.to_owned()),
            ("-l", Some(name)) => self.libraries.push(name.to_owned()),
            ("-L", Some(path)) => self.library_folders.push(path.to_owned()),
            ("-shared" | "-r", None) => self.is_shared = true,
            ("--include", Some(_)) => self.add_option("-include", value),
            _ if option.trim_start_matches('-').starts_with("specs") => {
                let words = [option].into_iter().chain(value).map(str::to_owned);
                self.driver.iter_mut().for_each(|driver| driver.flags.extend(words.clone()));
            }
            _ if is_irrelevant(option) => {}
            _ => self.flags.push([option].into_iter().chain(value).map(str::to_owned).collect()),
        }
    }

    pub fn job(&self, folder: &Path, input: &Input) -> Job {
        let (flags, driver, variables) = (self.flags.clone(), self.driver.clone(), self.variables.clone());
        Job { folder: folder.to_owned(), input: input.clone(), flags, driver, variables }
    }
}

/// A value such as `inc:$CPATH`, with this process's variable in it.
fn expanded(name: &str, value: &str) -> String {
    let inherited = std::env::var(name).unwrap_or_default();
    value.replace(&format!("${{{name}}}"), &inherited).replace(&format!("${name}"), &inherited)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Command {
        Command::parse(&crate::compile::words::split(line))
    }

    #[test]
    fn keeps_only_what_decides_the_meaning() {
        let command = parse(
            "CCACHE_DIR=/c /usr/bin/ccache gcc -Wall -Werror -g -O2 -I inc -Wp,-MD,a.d,-DX=1 -MF a.d -MT a.o \
             -fpass-plugin=x.so -Xclang -include-pch -Xclang h.pch -Xclang -include -Xclang h.h -c a.c -oa.o",
        );
        assert_eq!(command.flags.concat().join(" "), "-O2 -I inc -DX=1 -Xclang -include -Xclang h.h");
        assert_eq!(command.inputs, [Input { path: "a.c".into(), language: None }]);
        assert_eq!(command.output.as_deref(), Some("a.o"));
    }

    #[test]
    fn reads_language_and_target_off_the_compiler() {
        let read = |line| {
            let command = parse(line);
            (command.flags.concat() == [CXX_DRIVER], command.driver.unwrap().target().unwrap_or_default().to_owned())
        };
        assert_eq!(read("arm-none-eabi-g++-12.2 a.c"), (true, "arm-none-eabi".into()));
        assert_eq!(read("x86_64-w64-mingw32-g++-posix a.c"), (true, "x86_64-w64-mingw32".into()));
        assert_eq!(read("avr-gcc a.c"), (false, "avr".into()));
        assert_eq!(
            [read("musl-gcc a.c"), read("afl-clang-fast a.c")],
            [(false, String::new()), (false, String::new())]
        );
    }

    #[test]
    fn a_launcher_may_name_no_compiler() {
        assert_eq!(parse("distcc a.c -c").inputs, [Input { path: "a.c".into(), language: None }]);
    }

    #[test]
    fn an_option_keeps_its_value() {
        let command = parse("cc -fdebug-compilation-dir . -DA --define-macro B -serialize-diagnostics a.dia a.c");
        assert_eq!((command.flags.concat().join(" "), command.inputs.len()), ("-DA --define-macro B".into(), 1));
    }

    #[test]
    fn tells_sources_from_other_inputs() {
        let command = parse("cc a.c b.S c.o -x c d.inc -x c-header e.c -x none f.cpp");
        let sources = command.inputs.iter().filter(|input| input.is_source());
        assert_eq!(sources.map(|input| &*input.path).collect::<Vec<_>>(), ["a.c", "d.inc", "f.cpp"]);
    }
}
