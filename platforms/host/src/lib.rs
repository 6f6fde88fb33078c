//! Runs sdf-alloc graphs natively, on files or under JACK.
