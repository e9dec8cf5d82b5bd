//! Side tables that only one type of index can look into.

use catapult_ir::{BlockId, InstId};

/// A position in some list.
pub(crate) trait Id: Copy {
    fn position(self) -> usize;
}

impl Id for BlockId {
    fn position(self) -> usize {
        self.0 as usize
    }
}

impl Id for InstId {
    fn position(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct Table<I, T>(Vec<T>, std::marker::PhantomData<I>);

impl<I, T> Table<I, T> {
    pub fn filled(value: T, length: usize) -> Self
    where
        T: Clone,
    {
        vec![value; length].into_iter().collect()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn push(&mut self, value: T) {
        self.0.push(value);
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        Table(values.into_iter().collect(), std::marker::PhantomData)
    }
}

impl<I: Id, T> std::ops::Index<I> for Table<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.0[id.position()]
    }
}

impl<I: Id, T> std::ops::IndexMut<I> for Table<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.position()]
    }
}
