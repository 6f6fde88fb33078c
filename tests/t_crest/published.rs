//! T-CREST's figures, from Sanz Ausin, Pezzarossa and Schoeberl, "Real-Time Audio Processing on the T-CREST Multicore
//! Platform" (2017) and the examples in t-crest/aegean.

/// Each node of `graphs/t-crest/classic-effects.ron`, with T-CREST's bound and measured time in cycles a stereo frame.
pub const EFFECTS: [(&str, u64, u64); 8] = [
    ("lowpass", 475, 336),
    ("tremolo", 331, 84),
    ("vibrato", 837, 252),
    ("delay", 808, 504),
    ("wah", 846, 336),
    ("chorus", 1029, 336),
    ("overdrive", 113, 84),
    ("distortion", 1014, 1008),
];

/// Each chain in `graphs/t-crest`, with T-CREST's cores and its latency in frames before the I/O buffer.
pub const CHAINS: [(&str, u64, u64); 8] = [
    ("overdrive-delay-and-wah", 4, 48),
    ("highpass-delay-and-vibrato", 3, 64),
    ("delay-highpass-tremolo", 3, 96),
    ("delay-and-distortion-tremolo", 4, 48),
    ("delay-overdrive-chorus", 4, 48),
    ("wah-overdrive-and-delay", 4, 48),
    ("lowpass-distortion-tremolo", 3, 80),
    ("chorus-tremolo", 3, 24),
];
