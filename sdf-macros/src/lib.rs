//! The attributes that declare an sdf-alloc effect.
