//! Coding one column's share of a batch, as its plan says. Each step is a loop over all its values:
//! reading them, guessing them, and writing the letters of their templates and of their numbers.

use super::batch::Batch;
use super::numbers::NumberCoder;
use super::texts::NewStrings;
use crate::records::encode::interner::{Interner, UNKNOWN};
use crate::records::encode::letters::Letters;
use crate::records::encode::plan::{ColumnPlan, Form};
use crate::records::encode::room::Room;
use crate::records::encode::templates::Templates;
use crate::records::layout::{Allowance, Numbers, Sequence};
use crate::records::predict::{KeyTable, Number, Trend, fingerprint, key_hash, template_hash};
use crate::records::span::Span;
use crate::records::template::NEW;

/// What the columns share.
pub struct Shared<'a> {
    pub bytes: &'a [u8],
    pub batch: Batch,
    pub new_strings: NewStrings,
    pub room: Room,
    pub work: Work,
}

/// What one step passes to the next, for the column in hand.
#[derive(Default)]
pub struct Work {
    /// For each value, the number of its template, or that of the whole value in a column of those.
    pub symbols: Vec<u32>,
    pub guessed_symbols: Vec<u32>,
    /// For each value in a column with numbers, its number, and what is guessed for that.
    pub numbers: Vec<Option<Number>>,
    pub guessed_numbers: Vec<Number>,
    /// In a column of whole values, the index and the template of each that is spelt out.
    pub spelt: Vec<(usize, u32)>,
    key_hashes: Vec<u64>,
}

/// What a column held when some key came last.
#[derive(Clone, Copy, Default)]
struct Guess {
    symbol: u32,
    number: Number,
}

pub struct ColumnCoder {
    pub plan: ColumnPlan,
    /// Its number in the plan.
    own: u16,
    pub text: usize,
    /// Whether some column has it as a key, or predicts from its numbers.
    pub is_key: bool,
    pub is_predictor: bool,
    key_table: Option<KeyTable<Guess>>,
    last_symbol: u32,
    /// The values, in a column that looks them up whole. The others have `templates`.
    values: Interner,
    templates: Templates,
    /// The hash of each template, in a column that is a key.
    template_hashes: Vec<u32>,
    template_letters: Letters,
    numbers: Option<Box<NumberCoder>>,
    pub statistics: Statistics,
}

#[derive(Clone, Copy, Default)]
pub struct Statistics {
    pub values: usize,
    pub first: Span,
    pub example: Span,
    /// How many templates were spelt out, and their length in the text.
    pub spelt: usize,
    pub text_len: usize,
}

impl ColumnCoder {
    pub fn new(plan: ColumnPlan, own: u16, text: usize) -> Self {
        Self {
            plan,
            own,
            text,
            is_key: false,
            is_predictor: false,
            key_table: plan.prediction.key.map(|key| KeyTable::new(key.bits)),
            last_symbol: UNKNOWN,
            values: Interner::default(),
            templates: Templates::default(),
            template_hashes: Vec::new(),
            template_letters: Letters::of_strings(),
            numbers: NumberCoder::new(plan, own).map(Box::new),
            statistics: Statistics::default(),
        }
    }

    /// The buffer that its templates lie in.
    pub fn buffer<'a>(&'a self, bytes: &'a [u8]) -> &'a [u8] {
        match self.plan.form {
            Form::Plain => bytes,
            _ => &self.templates.buffer,
        }
    }

    /// Codes its values in the batch. The columns that it reads have coded theirs.
    pub fn put_batch(&mut self, shared: &mut Shared) {
        let values = shared.batch.values(self.own);
        let Some(&first) = values.first() else {
            return;
        };
        if self.statistics.values == 0 {
            (self.statistics.first, self.statistics.example) = (first, values[values.len() / 2]);
        }
        self.statistics.values += values.len();
        self.read(shared);
        if self.is_key {
            self.publish_fingerprints(shared);
        }
        self.guess(shared);
        self.put_templates(shared);
        if let Some(numbers) = &mut self.numbers {
            numbers.put_batch(shared, self.is_predictor);
        } else if self.is_predictor {
            let range = shared.batch.range(self.own);
            shared.batch.trends.items[range].fill(Trend::default());
        }
    }

    /// Fills in the work's symbols and numbers.
    #[inline(never)]
    fn read(&mut self, shared: &mut Shared) {
        let Shared {
            bytes,
            batch,
            room,
            work,
            ..
        } = shared;
        let (values, templates) = (batch.values(self.own), &mut self.templates);
        templates.forget_unknown();
        work.symbols.clear();
        match self.plan.form {
            Form::Plain | Form::WholeNumbers(_) => {
                self.values
                    .intern_all(bytes, values, room, &mut work.symbols)
            }
            Form::Prefix => {
                let pairs = values
                    .iter()
                    .zip(batch.seen_by(self.own, self.own, &batch.values));
                work.symbols.extend(
                    pairs.map(|(&value, last)| templates.of_prefix(bytes, value, last, room)),
                );
            }
            Form::Copy(source) => {
                let pairs =
                    values
                        .iter()
                        .zip(batch.seen_by(self.own, source.column, &batch.values));
                work.symbols.extend(pairs.map(|(&value, copied)| {
                    templates.of_copy(bytes, value, copied, source.swap, room)
                }));
            }
            Form::Numbers(_) => {}
        }
        if let Some(numbers) = &mut self.numbers {
            numbers.read(bytes, values, templates, room, work);
        }
    }

    /// The string of the template with the number `template`, which is that of `value`.
    #[inline(always)]
    fn string(&self, template: u32, value: Span) -> Span {
        match self.plan.form {
            Form::Plain => value,
            _ => self.templates.string(template),
        }
    }

    #[inline(always)]
    fn template_hash(&mut self, template: u32, value: Span, bytes: &[u8]) -> u32 {
        if let Some(&hash) = self.template_hashes.get(template as usize) {
            return hash;
        }
        let hash = template_hash(self.string(template, value).hash(self.buffer(bytes), 0));
        if template as usize == self.template_hashes.len() {
            self.template_hashes.push(hash);
        }
        hash
    }

    #[inline(never)]
    fn publish_fingerprints(&mut self, shared: &mut Shared) {
        let Shared {
            bytes, batch, work, ..
        } = shared;
        let range = batch.range(self.own);
        let (values, fingerprints) = (
            &batch.values.items[range.clone()],
            &mut batch.fingerprints.items[range],
        );
        let mut spelt = work.spelt.iter().peekable();
        for (index, (slot, &symbol)) in fingerprints.iter_mut().zip(&work.symbols).enumerate() {
            let (mut template, mut amount) = (symbol, 0);
            if let Some(numbers) = &self.numbers {
                amount = work.numbers[index].map_or(0, |number| number.value);
                if matches!(self.plan.form, Form::WholeNumbers(_)) {
                    let new = spelt.next_if(|&&(spelt, _)| spelt == index);
                    template = new.map_or_else(
                        || numbers.template_of_whole(symbol),
                        |&(_, template)| template,
                    );
                }
            }
            *slot = fingerprint(self.template_hash(template, values[index], bytes), amount);
        }
    }

    /// Fills in the work's guesses.
    #[inline(never)]
    fn guess(&mut self, shared: &mut Shared) {
        let Shared { batch, work, .. } = shared;
        let Work {
            symbols,
            guessed_symbols,
            numbers,
            guessed_numbers,
            key_hashes,
            ..
        } = work;
        let prediction = self.plan.prediction;
        let mut last = Guess {
            symbol: std::mem::replace(&mut self.last_symbol, symbols[symbols.len() - 1]),
            number: self
                .numbers
                .as_ref()
                .map(|numbers| numbers.last())
                .unwrap_or_default(),
        };
        guessed_symbols.clear();
        guessed_numbers.clear();
        if let (Some(table), Some(key)) = (&mut self.key_table, prediction.key) {
            let of = |column| batch.seen_by(self.own, column, &batch.fingerprints);
            key_hashes.clear();
            match key.second {
                Some(second) => {
                    key_hashes.extend(of(key.first).zip(of(second)).map(|(a, b)| key_hash(a, b)))
                }
                None => key_hashes.extend(of(key.first).map(|first| key_hash(first, 0))),
            }
            let guesses_numbers = matches!(self.plan.form, Form::Numbers(_));
            guessed_symbols.extend(key_hashes.iter().zip(&*symbols).enumerate().map(
                |(index, (&hash, &symbol))| {
                    let number = if guesses_numbers {
                        numbers[index].unwrap_or(last.number)
                    } else {
                        last.number
                    };
                    let before = std::mem::replace(&mut last, Guess { symbol, number });
                    let guess = std::mem::replace(table.slot(hash, || before), last);
                    if guesses_numbers {
                        guessed_numbers.push(guess.number);
                    }
                    if key.guesses_templates {
                        guess.symbol
                    } else {
                        before.symbol
                    }
                },
            ));
        } else {
            guessed_symbols.push(last.symbol);
            guessed_symbols.extend_from_slice(&symbols[..symbols.len() - 1]);
        }
        if !prediction.guesses_templates {
            guessed_symbols.fill(UNKNOWN);
        }
    }

    #[inline(never)]
    fn put_templates(&mut self, shared: &mut Shared) {
        let Shared {
            batch,
            new_strings,
            work,
            ..
        } = shared;
        let (values, turns) = (batch.values(self.own), batch.turns(self.own));
        let (is_plain, templates, statistics) = (
            self.plan.form == Form::Plain,
            &self.templates,
            &mut self.statistics,
        );
        let mut spell = |index: usize, template: u32| {
            let string = if is_plain {
                values[index]
            } else {
                templates.string(template)
            };
            new_strings.add_template(turns[index], string);
            statistics.spelt += 1;
            statistics.text_len += string.len() + 1;
        };
        let letters = &mut self.template_letters;
        match (self.plan.form, &mut self.numbers) {
            // Only a value that is spelt out has a template, and the last one is the guess for that.
            (Form::WholeNumbers(_), Some(numbers)) => {
                for &(index, template) in &work.spelt {
                    if !letters.recall(
                        template,
                        std::mem::replace(&mut numbers.last_template, template),
                    ) {
                        letters.spell(template, NEW);
                        spell(index, template);
                    }
                }
            }
            _ => letters.put_all(&work.symbols, &work.guessed_symbols, NEW, |index| {
                spell(index, work.symbols[index])
            }),
        }
    }

    /// The bytes of the decoder's allowance that its key, letters and entries take, or a little more.
    pub fn decoder_memory(&self) -> usize {
        let of = |letters: &Letters, entry: usize| {
            Allowance::LETTER * letters.letters.len() + entry * letters.entries
        };
        let of_key = self
            .plan
            .prediction
            .key
            .map_or(0, |key| Allowance::KEY_SLOT << key.bits);
        let of_numbers = self.numbers.as_ref().map_or(0, |numbers| {
            of(&numbers.letters, Allowance::WHOLE_VALUE_ENTRY)
        });
        of_key + of(&self.template_letters, Allowance::STRING_ENTRY) + of_numbers
    }

    pub fn repeated_bits(&self) -> u64 {
        self.numbers
            .as_ref()
            .map_or(0, |numbers| numbers.repeated_bits())
    }

    /// The sequence of its templates, and its numbers with theirs.
    pub fn finish(self, room: &mut Room) -> (Sequence, Option<(Numbers, Sequence)>) {
        (
            self.template_letters.finish(),
            self.numbers
                .map(|numbers| numbers.finish(self.plan.prediction.predictor, room)),
        )
    }
}
