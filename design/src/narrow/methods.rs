//! The methods of `usize` and `isize` whose results depend on their width.
//!
//! `x.leading_zeros()` is rewritten to `x.on_core().leading_zeros()`, and `usize::MAX` to `unsigned::MAX`.

#![allow(missing_docs, reason = "each item is the standard library's of the same name, in 32 bits")]

/// A type that has one of the [`METHODS`].
///
/// # Safety
/// `Twin` must be `Self`, or wrap it transparently.
pub unsafe trait OnCore: Sized {
    /// The type whose methods give what this one's give on a core.
    type Twin;

    #[inline(always)]
    fn on_core(self) -> Self::Twin {
        on_core(self)
    }
}

/// [`OnCore::on_core`], for constants.
#[inline(always)]
pub const fn on_core<T: OnCore>(value: T) -> T::Twin {
    let value = std::mem::ManuallyDrop::new(value);
    // SAFETY: as `OnCore` promises.
    unsafe { std::mem::transmute_copy(&value) }
}

macro_rules! own_twins {
    ($($ty:ty),*) => {$(
        // SAFETY: the twin is the type itself.
        unsafe impl OnCore for $ty {
            type Twin = Self;
        }
    )*};
}
own_twins!(u8, i8, u16, i16, u32, i32, u64, i64, u128, i128, f32, f64, std::num::NonZeroU32, std::num::NonZeroI32);

// SAFETY: the twin is the type itself. Slices have `rotate_left` and `rotate_right` too.
unsafe impl<T> OnCore for &mut [T] {
    type Twin = Self;
}

/// Declares methods that work as `Narrow`'s do, each with the function that widens its result again.
macro_rules! methods {
    ($list:ident: $($widen:ident -> $result:ty { $($name:ident($($argument:ident: $ty:ty)?)),* })*) => {
        pub const $list: &[&str] = &[$($(stringify!($name)),*),*];

        $($(
            #[inline(always)]
            pub const fn $name(value: Wide $(, $argument: $ty)?) -> $result {
                $widen((value as Narrow).$name($($argument as _)?))
            }

            impl Twin {
                #[inline(always)]
                pub const fn $name(self $(, $argument: $ty)?) -> $result {
                    $name(self.0 $(, $argument)?)
                }
            }
        )*)*
    };
}

/// What `usize` and `isize` have in common, in a module that names the one as `Wide` and its 32-bit form as `Narrow`.
macro_rules! common {
    () => {
        pub const MIN: Wide = Narrow::MIN as Wide;
        pub const MAX: Wide = Narrow::MAX as Wide;
        pub const BITS: u32 = Narrow::BITS;

        #[repr(transparent)]
        pub struct Twin(Wide);

        // SAFETY: the twin is transparent.
        unsafe impl super::OnCore for Wide {
            type Twin = Twin;
        }

        pub const fn min_value() -> Wide {
            MIN
        }

        pub const fn max_value() -> Wide {
            MAX
        }

        const fn same<T>(value: T) -> T {
            value
        }

        const fn word(value: Narrow) -> Wide {
            value as Wide
        }

        const fn checked(value: Option<Narrow>) -> Option<Wide> {
            if let Some(value) = value { Some(value as Wide) } else { None }
        }

        const fn flagged((value, overflowed): (Narrow, bool)) -> (Wide, bool) {
            (value as Wide, overflowed)
        }

        methods! {
            COMMON:
            same -> u32 {
                count_ones(), count_zeros(), leading_ones(), leading_zeros(), trailing_ones(), trailing_zeros()
            }
            same -> [u8; 4] { to_be_bytes(), to_le_bytes(), to_ne_bytes() }
            word -> Wide {
                reverse_bits(), swap_bytes(), to_be(), rotate_left(count: u32), rotate_right(count: u32),
                wrapping_add(other: Wide), wrapping_sub(other: Wide), wrapping_mul(other: Wide), wrapping_neg(),
                wrapping_shl(count: u32), wrapping_shr(count: u32), unbounded_shl(count: u32), unbounded_shr(count: u32),
                saturating_add(other: Wide), saturating_sub(other: Wide), saturating_mul(other: Wide),
                saturating_pow(power: u32)
            }
            checked -> Option<Wide> {
                checked_add(other: Wide), checked_sub(other: Wide), checked_mul(other: Wide), checked_neg(),
                checked_div(other: Wide), checked_rem(other: Wide),
                checked_pow(power: u32), checked_shl(count: u32), checked_shr(count: u32)
            }
            flagged -> (Wide, bool) {
                overflowing_add(other: Wide), overflowing_sub(other: Wide), overflowing_mul(other: Wide),
                overflowing_neg(), overflowing_pow(power: u32), overflowing_shl(count: u32), overflowing_shr(count: u32)
            }
        }
    };
}

/// Stands in for `usize` in a path.
pub mod unsigned {
    type Wide = usize;
    type Narrow = u32;

    common!();
    methods! {
        OWN:
        word -> Wide { saturating_add_signed(other: isize) }
        checked -> Option<Wide> {
            checked_add_signed(other: isize), checked_next_multiple_of(other: Wide), checked_next_power_of_two()
        }
        flagged -> (Wide, bool) { overflowing_add_signed(other: isize) }
    }
}

/// Stands in for `isize` in a path.
pub mod signed {
    type Wide = isize;
    type Narrow = i32;

    common!();
    methods! {
        OWN:
        word -> Wide {
            saturating_abs(), saturating_neg(), saturating_div(other: Wide),
            saturating_add_unsigned(other: usize), saturating_sub_unsigned(other: usize)
        }
        checked -> Option<Wide> { checked_abs(), checked_add_unsigned(other: usize), checked_sub_unsigned(other: usize) }
        flagged -> (Wide, bool) { overflowing_abs() }
    }
}

/// The names of the methods that the twins have.
pub const METHODS: [&[&str]; 3] = [unsigned::COMMON, unsigned::OWN, signed::OWN];
