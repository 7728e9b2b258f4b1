//! The bytes of the constant pool: for each constant a type number, then its value at its own
//! width, low byte first.

use crate::load_error::LoadError;
use crate::operand::types::Type;
use crate::operand::value::Operand;

const INT8: u8 = 0;
const INT16: u8 = 1;
const INT32: u8 = 2;
const FLOAT: u8 = 3;
const DOUBLE: u8 = 4;

pub(super) fn encode(constants: &[Operand]) -> Vec<u8> {
    let mut pool = Vec::new();
    let mut put = |number: u8, value: &[u8]| {
        pool.push(number);
        pool.extend_from_slice(value);
    };
    for constant in constants {
        let value = constant.to_f64();
        match constant.ty() {
            Type::Int8 => put(INT8, &(value as i8).to_le_bytes()),
            Type::Int16 => put(INT16, &(value as i16).to_le_bytes()),
            Type::Int32 => put(INT32, &(value as i32).to_le_bytes()),
            Type::Float => put(FLOAT, &(value as f32).to_le_bytes()),
            Type::Double => put(DOUBLE, &value.to_le_bytes()),
        }
    }
    pool
}

pub(super) fn decode(mut pool: &[u8]) -> Result<Vec<Operand>, LoadError> {
    let mut constants = Vec::new();
    while !pool.is_empty() {
        let constant = next_constant(&mut pool).map_err(|reason| {
            LoadError::malformed(format!("constant {} {reason}", constants.len()))
        })?;
        constants.push(constant);
    }
    Ok(constants)
}

fn next_constant(pool: &mut &[u8]) -> Result<Operand, &'static str> {
    let constant = match take(pool)? {
        [INT8] => Ok(i8::from_le_bytes(take(pool)?).into()),
        [INT16] => Ok(i16::from_le_bytes(take(pool)?).into()),
        [INT32] => Ok(i32::from_le_bytes(take(pool)?).into()),
        [FLOAT] => f32::from_le_bytes(take(pool)?).try_into(),
        [DOUBLE] => f64::from_le_bytes(take(pool)?).try_into(),
        _ => return Err("has an unknown type"),
    };
    constant.map_err(|_| "is NaN or infinite")
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], &'static str> {
    let (first, rest) = bytes.split_first_chunk().ok_or("is cut short")?;
    *bytes = rest;
    Ok(*first)
}
