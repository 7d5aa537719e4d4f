using System.ComponentModel;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using CupsBrowsed.Daemon.Platform.Bus;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Platform.Network;

/// <summary>
/// The events after which the network may be another one although every address is the same. None of them is polled
/// for.
/// </summary>
internal static class ResumeDetector
{
    private const string NetworkManager = "org.freedesktop.NetworkManager";
    private const string NetworkManagerPath = "/org/freedesktop/NetworkManager";

    /// <summary>Calls <paramref name="woke"/> with the cause, on any thread.</summary>
    public static async Task WatchAsync(SystemBus bus, Action<string> woke, CancellationToken stop)
    {
        using var thaw = PosixSignalRegistration.Create(PosixSignal.SIGCONT, _ => woke("the process was continued"));
        await Task.WhenAll(
            WatchClockAsync(woke, stop),
            WatchLogindAsync(bus, woke, stop),
            WatchNetworkManagerAsync(bus, woke, stop)
        );
    }

    /// <summary>For machines without logind.</summary>
    private static async Task WatchClockAsync(Action<string> woke, CancellationToken stop)
    {
        try
        {
            var asleep = SystemCalls.TimeAsleep;
            while (!stop.IsCancellationRequested)
            {
                using var alarm = SystemCalls.OpenClockJumpAlarm();
                Task read = alarm.ReceiveAsync(new byte[8], stop).AsTask();
                await read.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (
                    read.Exception?.InnerException
                    is not SocketException { SocketErrorCode: SocketError.OperationAborted }
                )
                {
                    return;
                }

                var before = asleep;
                asleep = SystemCalls.TimeAsleep;
                if (asleep - before > TimeSpan.FromSeconds(1))
                {
                    woke("the machine resumed");
                }
            }
        }
        catch (Exception error) when (error is Win32Exception or SocketException)
        {
            // A sandbox without timerfd leaves logind and the links' own changes.
        }
    }

    private static Task WatchLogindAsync(SystemBus bus, Action<string> woke, CancellationToken stop) =>
        bus.WatchSignalsAsync(
            new MatchRule
            {
                Sender = "org.freedesktop.login1",
                Path = "/org/freedesktop/login1",
                Interface = "org.freedesktop.login1.Manager",
                Member = "PrepareForSleep",
            },
            (message, _) => message.GetBodyReader().ReadBool(),
            goingToSleep =>
            {
                if (!goingToSleep)
                {
                    woke("logind reports a resume");
                }
            },
            stop
        );

    /// <summary>Its list of connections is no sign of a move: every container and VPN changes that.</summary>
    private static Task WatchNetworkManagerAsync(SystemBus bus, Action<string> woke, CancellationToken stop)
    {
        const uint ConnectedLocally = 50;
        var wasConnected = true;
        return bus.WatchSignalsAsync(
            new MatchRule
            {
                Sender = NetworkManager,
                Path = NetworkManagerPath,
                Interface = NetworkManager,
                Member = "StateChanged",
            },
            (message, _) => message.GetBodyReader().ReadUInt32() >= ConnectedLocally,
            connected =>
            {
                if (connected && !wasConnected)
                {
                    woke("NetworkManager connected");
                }

                wasConnected = connected;
            },
            stop
        );
    }
}
