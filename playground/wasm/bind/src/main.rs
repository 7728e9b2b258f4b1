//! `bind FILE.wasm FOLDER` writes the JavaScript for a module, as the command `wasm-bindgen` does.
//!
//! That command must have exactly the version of its library. Here the lock file sees to that, and
//! there is nothing to install.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("usage: bind FILE.wasm FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("avm").web(true)?.typescript(true);
    bindgen.remove_name_section(true).remove_producers_section(true);
    Ok(bindgen.omit_default_module_path(true).generate(folder)?)
}
