//! Reads sound and text files as people save them, and writes files whole.
