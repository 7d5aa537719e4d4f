using System.Runtime.InteropServices;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Jobs;
using CupsBrowsed.Ipp;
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

        // Waiting for a filter takes one thread, and on a single core the pool would add another only after a second.
        ThreadPool.SetMinThreads(Math.Max(2, Environment.ProcessorCount), 1);
        SystemAuthorities.HideFromRuntime();

        using var stop = new CancellationTokenSource();
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
        {
            signal.Cancel = true;
            stop.Cancel();
        });

        if (arguments is [FollowerProcess.Flag, var name])
        {
            FollowAsync(name, stop.Token).GetAwaiter().GetResult();
            return 0;
        }

        if (arguments is [KillGuard.Flag, .. var job])
        {
            var invocation = Invocation.Parse(job, Environment.GetEnvironmentVariable);
            var status = new StatusChannel(Console.OpenStandardError());
            KillGuard
                .WatchAsync(invocation, InheritedChannels.OpenInput(), status, TimeProvider.System)
                .GetAwaiter()
                .GetResult();
            return 0;
        }

        return (int)Print(arguments, stop.Token);
    }

    private static BackendExit Print(string[] arguments, CancellationToken cancel)
    {
        var hasSideChannel = InheritedChannels.Claim();
        using var standardError = Console.OpenStandardError();
        var status = new StatusChannel(standardError, Environment.GetEnvironmentVariable("PRINTER_STATE_REASONS"));
        Invocation job;
        try
        {
            job = Invocation.Parse(arguments, Environment.GetEnvironmentVariable);
            job = JobUuid.AddAsync(job).GetAwaiter().GetResult();
        }
        catch (IppException error)
        {
            status.Debug($"Cannot ask cupsd for the job's UUID: {error.Message}");
            return BackendExit.RetryNow;
        }
        catch (FormatException error)
        {
            standardError.Write("Usage: implicitclass job-id user title copies options [file]\n"u8);
            status.Error($"Cannot print: {error.Message}");
            return BackendExit.Failed;
        }

        using var context = new JobContext(job, StateDirectory.Default, status, TimeProvider.System);
        var run = new PrintRun(context);
        var running = run.RunAsync(InheritedChannels.OpenInput(), cancel);
        if (hasSideChannel && InheritedChannels.OpenSideChannel() is { } sideChannel)
        {
            _ = new SideChannel(() => run.Printer).ServeAsync(sideChannel, CancellationToken.None);
        }

        return running.GetAwaiter().GetResult();
    }

    private static async Task FollowAsync(string name, CancellationToken cancel)
    {
        FollowerProcess.Detach();
        var (log, clock) = (new SystemLog(), TimeProvider.System);
        Func<string, string?> environment = Environment.GetEnvironmentVariable;
        var cache = new CacheFolder(environment, complaint => log.Write(complaint, isTrouble: true));
        try
        {
            using var record = await DeliveryRecord.OpenAsync(
                cache,
                Path.GetFileName(name),
                create: false,
                clock,
                cancel
            );
            if (record.Stored?.AtPrinter is not null)
            {
                using var follower = new Follower(record, cache, environment, StateDirectory.Default, log, clock);
                await follower.RunAsync(cancel);
            }
        }
        catch (OperationCanceledException)
        {
            // cupsd's service is stopping. A parked job's hold runs out, and the backend goes on from the record.
        }
    }
}
