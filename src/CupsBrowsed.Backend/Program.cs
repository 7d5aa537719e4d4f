using System.Runtime.InteropServices;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        // cupsd asks for the devices that a user could set up by hand. These queues are only ever made by the daemon.
        if (arguments.Length == 0)
        {
            return 0;
        }

        // Idle threads would spin while the job's filters need the processor.
        AppContext.SetData("System.Threading.ThreadPool.UnfairSemaphoreSpinLimit", 0);
        SystemTrust.TakeOver();

        using var stop = new CancellationTokenSource();
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
        {
            signal.Cancel = true;
            stop.Cancel();
        });

        return (int)(
            arguments is [DetachedFollower.Flag, var name] ? Follow(name, stop.Token) : Print(arguments, stop.Token)
        );
    }

    private static BackendExit Print(string[] arguments, CancellationToken cancel)
    {
        var sideChannel = InheritedChannels.Claim();
        using var standardError = Console.OpenStandardError();
        var status = new StatusChannel(standardError, Environment.GetEnvironmentVariable("PRINTER_STATE_REASONS"));
        Invocation job;
        try
        {
            job = Invocation.Parse(arguments, Environment.GetEnvironmentVariable);
        }
        catch (FormatException error)
        {
            standardError.Write("Usage: implicitclass job-id user title copies options [file]\n"u8);
            status.Error($"Cannot print: {error.Message}");
            return BackendExit.Failed;
        }

        var run = new PrintRun(job, StateDirectory.Default, status, TimeProvider.System);
        if (sideChannel is not null)
        {
            _ = new SideChannel(() => run.Printer).ServeAsync(sideChannel, CancellationToken.None);
        }

        return run.RunAsync(InheritedChannels.OpenInput(), cancel).GetAwaiter().GetResult();
    }

    private static BackendExit Follow(string name, CancellationToken cancel)
    {
        DetachedFollower.Detach();
        var log = new SystemLog();
        var cache = new CacheFolder(Environment.GetEnvironmentVariable, complaint =>
            log.Write(complaint, isTrouble: true)
        );
        new DetachedFollower(
            cache,
            StateDirectory.Default,
            log,
            Password.From(Environment.GetEnvironmentVariable),
            TimeProvider.System
        )
            .RunAsync(name, cancel)
            .GetAwaiter()
            .GetResult();
        return BackendExit.Done;
    }
}
