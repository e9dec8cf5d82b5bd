//! Ghost cells: state that the analysis keeps about a place, beside the program's own data there.
//!
//! Each kind has a range of offsets past the end of every object, with a cell of eight bytes for each byte of data.
//! So ghost cells are merged at joins, and pass through summaries, as any other memory does.

/// The end of an object's data.
pub(crate) const DATA_END: i64 = GHOSTS / 2;
/// Where the first kind's cells begin.
pub(crate) const GHOSTS: i64 = 1 << 60;
const FARTHEST_PLACE: i64 = 1 << 40;
const BYTES_PER_KIND: i64 = 16 * FARTHEST_PLACE;

/// To add a kind, list it here and say in `Graph::load_ghost` and `Graph::store_ghost` how it is read and written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ghost {
    /// Where the characters of a string came from, for taint.
    Text,
}

impl Ghost {
    const ALL: [Ghost; 1] = [Ghost::Text];

    /// The cell that belongs to the data at `offset`.
    pub fn cell(self, offset: i64) -> i64 {
        GHOSTS + self as i64 * BYTES_PER_KIND + 8 * offset.clamp(0, FARTHEST_PLACE)
    }

    /// The reverse of [`Self::cell`]. `None` for the program's own data.
    pub fn of_cell(cell: i64) -> Option<(Ghost, i64)> {
        let distance = (cell >= DATA_END).then(|| (cell - GHOSTS).max(0))?;
        Some((*Self::ALL.get((distance / BYTES_PER_KIND) as usize)?, distance % BYTES_PER_KIND / 8))
    }
}
