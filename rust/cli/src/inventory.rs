//! The units that a run has gathered, how they are linked, and what is missing.

use catapult_ir::{Program, Unit};
use std::fmt;
use std::path::{Path, PathBuf};

/// Code that should have been analyzed, and is not.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    /// Empty when no one file is to blame.
    pub path: PathBuf,
    pub reason: String,
}

impl Gap {
    pub fn file(&self) -> Option<&Path> {
        Some(&*self.path).filter(|path| !path.as_os_str().is_empty())
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.file().map_or(Ok(()), |file| write!(f, "{}: ", file.display()))?;
        f.write_str(&self.reason)
    }
}

/// The units of one executable or library.
#[derive(Clone, Debug)]
pub struct Link {
    pub is_executable: bool,
    pub members: Vec<usize>,
}

#[derive(Default)]
pub struct Inventory {
    pub units: Vec<Unit>,
    /// The members index `units`.
    pub links: Vec<Link>,
    /// The run goes on without these.
    pub gaps: Vec<Gap>,
    /// The run goes on without these too, but has not done its job.
    pub faults: Vec<Gap>,
    /// The user asked for only some of the program's units.
    pub is_part: bool,
}

impl Inventory {
    /// Code that is missing may write any variable that it can name.
    pub fn is_whole(&self) -> bool {
        !self.is_part && self.gaps.is_empty() && self.faults.is_empty()
    }
}

/// Two executables are apart, but a library may meet any other library, and any executable if none is
/// known to link it.
pub fn link(units: Vec<Unit>, links: &[Link], is_whole: bool) -> Program {
    let all_libraries = links.len() as u32;
    let mut memberships = vec![Vec::new(); units.len()];
    let (executables, libraries): (Vec<_>, Vec<_>) = (0..).zip(links).partition(|(_, link)| link.is_executable);
    for (number, executable) in &executables {
        executable.members.iter().for_each(|&unit| memberships[unit].push(*number));
    }
    let is_linked: Vec<bool> = memberships.iter().map(|links| !links.is_empty()).collect();
    for (number, library) in libraries {
        for &unit in &library.members {
            memberships[unit].extend([number, all_libraries]);
            if !is_linked[unit] {
                memberships[unit].extend(executables.iter().map(|(number, _)| *number));
            }
        }
    }
    Program::link_members(units.into_iter().zip(memberships).collect(), is_whole)
}
