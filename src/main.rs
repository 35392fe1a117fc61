fn main() -> std::process::ExitCode {
    contraflow::run()
}
