//! The network's geometry: a bi-torus of source-routed routers with no buffers and no arbitration.
//!
//! A flit is one word with its address and its route. One that is sent in slot `s` holds the output port of the `k`-th
//! router on its way in slot `s + k`, the last of them being the destination's local port.

/// Entries in a tile's slot table, and so the longest period.
pub const MAX_SLOTS: usize = 256;
/// DMA channels in a tile.
pub const DMA_CHANNELS: usize = 128;
/// The most words in one transfer.
pub const MAX_TRANSFER_WORDS: u32 = 8192;
/// The most tiles along one side of the grid.
pub const MAX_SIDE: usize = 8;
/// The most hops in a route.
pub const MAX_HOPS: usize = 9;

/// The grid. Tile `y * width + x` is at column `x` and row `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
}

/// A router's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Port {
    /// To column `x + 1`.
    East,
    /// To column `x - 1`.
    West,
    /// To row `y + 1`.
    South,
    /// To row `y - 1`.
    North,
    /// Into the tile's own memory.
    Local,
}

impl Grid {
    /// The grid on the board.
    pub const BOARD: Grid = Grid { width: 2, height: 2 };

    /// The smallest nearly square grid with at least `cores` tiles, and never smaller than the board's.
    pub fn for_cores(cores: usize) -> Option<Grid> {
        (2..=MAX_SIDE)
            .flat_map(|side| [Grid { width: side, height: side }, Grid { width: side + 1, height: side }])
            .find(|grid| grid.width <= MAX_SIDE && grid.tiles() >= cores)
    }

    /// How many tiles it has.
    pub const fn tiles(self) -> usize {
        self.width * self.height
    }

    /// The tile that `port` of `tile` leads to.
    pub const fn neighbour(self, tile: usize, port: Port) -> usize {
        let (x, y) = (tile % self.width, tile / self.width);
        match port {
            Port::East => y * self.width + (x + 1) % self.width,
            Port::West => y * self.width + (x + self.width - 1) % self.width,
            Port::South => (y + 1) % self.height * self.width + x,
            Port::North => (y + self.height - 1) % self.height * self.width + x,
            Port::Local => tile,
        }
    }

    /// Each router that a flit from `tile` passes, with the port that it leaves by. The last port is `Local`.
    pub fn walk(self, mut tile: usize, route: Route) -> impl Iterator<Item = (usize, Port)> {
        route.ports().map(move |port| {
            let here = tile;
            tile = self.neighbour(here, port);
            (here, port)
        })
    }
}

/// A path through the grid, in the 12 bits that a flit carries.
///
/// Bit 0 chooses west over east and bit 1 north over south. Above them is one bit a hop, first hop lowest, set for a
/// vertical hop, and then a single one that ends the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Route(u16);

impl Route {
    /// A route of `hops` hops (at most [`MAX_HOPS`]), of which hop `k` is vertical if bit `k` of `vertical` is set.
    pub const fn new(west: bool, north: bool, hops: usize, vertical: u16) -> Route {
        assert!(hops <= MAX_HOPS && vertical >> hops == 0);
        Route((1 << hops | vertical) << 2 | (north as u16) << 1 | west as u16)
    }

    /// How many links it crosses.
    pub const fn hops(self) -> usize {
        (self.0 >> 2).ilog2() as usize
    }

    /// The output port that it takes at each router, ending with `Local`.
    pub fn ports(self) -> impl Iterator<Item = Port> {
        let across = if self.0 & 1 == 0 { Port::East } else { Port::West };
        let down = if self.0 & 2 == 0 { Port::South } else { Port::North };
        (0..self.hops()).map(move |hop| if self.0 >> (2 + hop) & 1 == 0 { across } else { down }).chain([Port::Local])
    }
}

/// The slot table entry that sends one word of DMA channel `channel` along `route`.
pub const fn slot_entry(channel: usize, route: Route) -> u32 {
    (channel as u32) << 12 | route.0 as u32
}

/// The channel and route of a slot table entry, or `None` for an idle slot.
pub const fn parse_slot_entry(entry: u32) -> Option<(usize, Route)> {
    if entry & 0xffc == 0 { None } else { Some(((entry >> 12) as usize % DMA_CHANNELS, Route(entry as u16 & 0xfff))) }
}
