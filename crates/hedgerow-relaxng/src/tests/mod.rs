mod compact;
mod layout;
mod xml;
