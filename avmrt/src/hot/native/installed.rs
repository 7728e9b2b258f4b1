//! The machine code that is in use, and the slots of threaded code that it stands in for.

use avm_ir::BlockId;
use avm_jit::MachineCode;
use foldhash::HashMap;

use crate::hot::threaded::{SlotId, ThreadedCode};

/// The memory for machine code, counted in whole pages. Past it, all the code is dropped.
const MAX_CODE_BYTES: usize = 8 << 20;

/// A way into machine code.
pub struct Entry {
    pub block: BlockId,
    /// Its number in its code.
    pub number: usize,
    code: usize,
    /// The time that threaded code took for each unit of fuel.
    pub time_per_fuel: u64,
    pub uses: u64,
    pub fuel_used: u64,
}

#[derive(Default)]
pub struct Installed {
    codes: Vec<MachineCode>,
    entries: HashMap<SlotId, Entry>,
    bytes: usize,
}

impl Installed {
    pub fn has_room_for(&self, code: &MachineCode) -> bool {
        self.bytes + code.mapped_size() <= MAX_CODE_BYTES
    }

    /// Diverts the first slot of each entry for which `is_wanted` holds.
    pub fn add(
        &mut self,
        code: MachineCode,
        time_per_fuel: u64,
        threaded: &mut ThreadedCode,
        is_wanted: impl Fn(usize, BlockId) -> bool,
    ) {
        for (number, block) in
            code.entries().enumerate().filter(|&(number, block)| is_wanted(number, block))
        {
            let slot = threaded.start_of(block);
            let entry = Entry {
                block,
                number,
                code: self.codes.len(),
                time_per_fuel,
                uses: 0,
                fuel_used: 0,
            };
            self.entries.insert(slot, entry);
            threaded.set_diverted(slot, true);
        }
        self.bytes += code.mapped_size();
        self.codes.push(code);
    }

    #[inline]
    pub fn get(&mut self, slot: SlotId) -> Option<(&mut Entry, &mut MachineCode)> {
        let entry = self.entries.get_mut(&slot)?;
        let code = &mut self.codes[entry.code];
        Some((entry, code))
    }

    pub fn remove(&mut self, slot: SlotId, threaded: &mut ThreadedCode) {
        self.entries.remove(&slot);
        threaded.set_diverted(slot, false);
    }

    pub fn remove_all(&mut self, threaded: &mut ThreadedCode) {
        for slot in std::mem::take(self).entries.into_keys() {
            threaded.set_diverted(slot, false);
        }
    }
}
