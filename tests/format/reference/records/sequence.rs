//! Strings and kept values.

use std::vec::IntoIter;

use crate::reference::branches::{Branch, reach};
use crate::reference::{Verdict, require};

pub struct Text(pub IntoIter<u8>);

impl Text {
    pub fn string(&mut self) -> Verdict<Vec<u8>> {
        let mut string = Vec::new();
        loop {
            match self.0.next().ok_or("a string without an end")? {
                2 => return Ok(string),
                1 => {
                    reach(Branch::Escape);
                    string.push(self.0.next().ok_or("a string without an end")?);
                }
                byte => string.push(byte),
            }
        }
    }
}

pub struct Sequence<T> {
    letters: IntoIter<usize>,
    list: Vec<T>,
    kept: usize,
    next: usize,
}

impl<T: Clone> Sequence<T> {
    pub fn new((letters, kept): (Vec<usize>, usize)) -> Self {
        Self {
            letters: letters.into_iter(),
            list: Vec::new(),
            kept,
            next: 0,
        }
    }

    pub fn is_used_up(&self) -> bool {
        self.letters.len() == 0
    }

    pub fn letter(&mut self) -> usize {
        self.letters.next().unwrap_or(0)
    }

    pub fn recall(&mut self, letter: usize, first: usize) -> Verdict<T> {
        reach(Branch::Recall(letter.min(3)));
        let index = match letter {
            1 => self.next,
            2 => self.next.checked_sub(2).ok_or("no such entry")?,
            _ => letter - first,
        };
        self.next = index + 1;
        self.list.get(index).cloned().ok_or("no such entry")
    }

    pub fn keep(&mut self, value: T) -> Verdict<()> {
        self.list.push(value);
        require(self.list.len() <= self.kept, "too many kept values")
    }

    pub fn string(&mut self, guess: T, new: impl FnOnce() -> Verdict<T>) -> Verdict<T> {
        match self.letter() {
            0 => Ok(guess),
            3 => new(),
            4 => new().and_then(|value| self.keep(value.clone()).map(|()| value)),
            letter => self.recall(letter, 5),
        }
    }
}
