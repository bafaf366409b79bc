fn main() -> std::process::ExitCode {
    remit::run()
}
