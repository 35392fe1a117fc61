//! The largest inputs that are accepted. docs/files.md lists them.

pub const NODES: usize = 5_000;
pub const LINKS: usize = 20_000;
pub const LINK_KM: f64 = 50_000.0;
pub const COST: f64 = 1e9;
pub const SLOTS: usize = 4_096;
pub const CORES: usize = 64;
pub const FIBERS_PER_LINK: usize = 10_000;
pub const INSTALLED_FIBERS: usize = 100_000;
/// Over every core of every installed fiber. The assigner keeps a sum for each.
pub const INSTALLED_SLOTS: usize = 250_000_000;
pub const ROUTES: usize = 64;
pub const MODULATIONS: usize = 64;
pub const TRANSCEIVERS: usize = 128;
pub const DEMANDS: usize = 2_000_000;
pub const DEMAND_SIZE: f64 = 1e9;
pub const NAME_CHARS: usize = 200;
pub const NETWORK_FILE_BYTES: u64 = 8 << 20;
pub const FILE_BYTES: u64 = 128 << 20;
/// What one file may take in memory, once it is unpacked and each repeated value is counted.
pub const UNPACKED_BYTES: usize = 384 << 20;
pub const CELLS: usize = 40_000_000;
pub const CELL_BYTES: usize = 1 << 20;
pub const COLUMNS: usize = 16_384;
pub const LINES: usize = 20_000_000;
/// The weights around one core times the slots: a hop's scaled cost must fit 32 bits.
pub const WINDOW_CROSSTALK: u64 = 40_000_000;
/// For one demand.
pub const MOVES_FOR_ROOM: usize = 100;
