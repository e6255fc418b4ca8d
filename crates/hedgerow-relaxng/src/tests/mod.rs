mod compact;
mod xml;
