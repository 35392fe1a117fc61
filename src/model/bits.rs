//! Sets of slots, or of windows by their first slot, as slices of 64-bit words.

use super::Window;

pub const fn words_for(slots: usize) -> usize {
    slots.div_ceil(64)
}

/// Calls `each` with every word that `window` touches and its bits there.
#[inline(always)]
fn for_words(window: Window, mut each: impl FnMut(usize, u64)) {
    let (mut at, end) = (window.start(), window.end());
    while at < end {
        let taken = (64 - at % 64).min(end - at);
        each(at / 64, (u64::MAX >> (64 - taken)) << (at % 64));
        at += taken;
    }
}

#[inline(always)]
pub fn insert(set: &mut [u64], window: Window) {
    for_words(window, |word, mask| set[word] |= mask);
}

#[inline(always)]
pub fn remove(set: &mut [u64], window: Window) {
    for_words(window, |word, mask| set[word] &= !mask);
}

#[inline(always)]
pub fn count_in(set: &[u64], window: Window) -> usize {
    let mut count = 0;
    for_words(window, |word, mask| {
        count += (set[word] & mask).count_ones()
    });
    count as usize
}

#[inline(always)]
pub fn contains(set: &[u64], slot: usize) -> bool {
    set[slot / 64] >> (slot % 64) & 1 == 1
}

/// The members in a window of at most 64 slots, with its first slot as bit 0.
#[inline(always)]
pub fn extract(set: &[u64], window: Window) -> u64 {
    let (word, shift) = (window.start() / 64, window.start() % 64);
    let above = set.get(word + 1).copied().unwrap_or(0);
    let both = u128::from(set[word]) | u128::from(above) << 64;
    (both >> shift) as u64 & u64::MAX >> (64 - window.width())
}

#[inline(always)]
pub fn is_empty(set: &[u64]) -> bool {
    set.iter().all(|&word| word == 0)
}

#[inline(always)]
pub fn first(set: &[u64]) -> Option<usize> {
    let word = set.iter().position(|&word| word != 0)?;
    Some(word * 64 + set[word].trailing_zeros() as usize)
}

#[inline(always)]
pub fn intersect(set: &mut [u64], other: &[u64]) {
    set.iter_mut()
        .zip(other)
        .for_each(|(word, other)| *word &= other);
}

#[inline(always)]
pub fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut()
        .zip(other)
        .for_each(|(word, other)| *word |= other);
}

pub fn shared(set: &[u64], other: &[u64]) -> usize {
    set.iter()
        .zip(other)
        .map(|(a, b)| (a & b).count_ones() as usize)
        .sum()
}

pub fn members(set: &[u64]) -> impl Iterator<Item = usize> + '_ {
    let in_word = |(index, &word)| members_of(word).map(move |bit| index * 64 + bit);
    set.iter().enumerate().flat_map(in_word)
}

/// The bits of one word, from the lowest.
#[inline(always)]
pub fn members_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

#[inline(always)]
pub fn set(set: &mut [u64], slot: usize, is_member: bool) {
    let word = &mut set[slot / 64];
    *word = *word & !(1 << (slot % 64)) | u64::from(is_member) << (slot % 64);
}

/// Turns free slots into the first slots of the free windows of `width`.
#[inline(always)]
pub fn keep_window_starts(set: &mut [u64], width: usize) {
    // The C band's five words stay in registers when the compiler knows their number.
    match <&mut [u64; 5]>::try_from(&mut *set) {
        Ok(band) => erode(band, width),
        Err(_) => erode(set, width),
    }
}

#[inline(always)]
fn erode(set: &mut [u64], width: usize) {
    let mut covered = 1;
    while covered < width {
        let shift = covered.min(width - covered).min(63);
        // By rotation, as a shift across two words is slow on AMD's processors.
        let (own, mut above) = (u64::MAX >> shift, 0);
        for word in set.iter_mut().rev() {
            let turned = word.rotate_right(shift as u32);
            *word &= turned & own | above & !own;
            above = turned;
        }
        covered += shift;
    }
}

/// Adds every slot within `reach` of a member.
pub fn spread(set: &mut [u64], reach: usize) {
    for _ in 0..reach {
        let mut below = 0;
        for index in 0..set.len() {
            let (here, above) = (set[index], set.get(index + 1).copied().unwrap_or(0));
            set[index] |= here << 1 | below >> 63 | here >> 1 | above << 63;
            below = here;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_of_every_width_are_found_across_words() {
        for words in [5, 6] {
            for width in 1..=260 {
                let mut set = vec![0; words];
                insert(&mut set, Window::new(3, 10));
                insert(&mut set, Window::new(60, 260 - 1));
                let free = |slot| (3..13).contains(&slot) || (60..319).contains(&slot);
                let expected: Vec<_> = (0..320)
                    .filter(|&start| (start..start + width).all(free))
                    .collect();
                keep_window_starts(&mut set, width);
                assert_eq!(members(&set).collect::<Vec<_>>(), expected, "width {width}");
            }
        }
    }

    #[test]
    fn spreading_crosses_words_both_ways() {
        let mut set = [1 << 63, 0, 1];
        spread(&mut set, 2);
        assert_eq!(
            members(&set).collect::<Vec<_>>(),
            [61, 62, 63, 64, 65, 126, 127, 128, 129, 130]
        );
    }
}
