mod client;
mod local;
mod serve;

fn main() {}
