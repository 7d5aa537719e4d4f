using CupsBrowsed.Daemon.Commands;
using CupsBrowsed.Daemon.Hosting;
using CupsBrowsed.Daemon.Logging;
using CupsBrowsed.Ipp;

if (args is [not ['-', ..], ..])
{
    return await CommandLine.RunAsync(args);
}

if (DaemonArguments.Parse(args, out var mistake) is not { } configuration)
{
    // The original ends this way after --help and --version too.
    await Console.Error.WriteAsync($"{(mistake is null ? "" : $"cups-browsed: {mistake}\n")}{DaemonArguments.Usage}");
    return 1;
}

SystemAuthorities.HideFromRuntime();
using var log = DaemonLog.ToStandardError();
return await DaemonHost.RunAsync(configuration, log);
