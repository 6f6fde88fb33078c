//! Audio measurement and loudspeaker correction for sdf-alloc.
