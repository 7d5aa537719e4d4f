using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;
using Tmds.DBus.Protocol;

namespace CupsBrowsed.Daemon.Platform.Bus;

/// <summary>The shared connection to the system bus, which may be absent, late or restarted.</summary>
internal sealed class SystemBus(TimeProvider time, ILogger<SystemBus> log)
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);

    private readonly string address = DBusAddress.System ?? "unix:path=/run/dbus/system_bus_socket";
    private readonly TaskCompletionSource firstAttempt = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Period current = new(null);

    public bool IsConnected => current.Connection is not null;

    public async Task RunAsync(CancellationToken stop)
    {
        try
        {
            while (true)
            {
                using var connection = await ConnectOncePresentAsync(stop);
                log.LogDebug("Connected to the system bus");
                Begin(connection);
                var cause = await connection.DisconnectedAsync().WaitAsync(stop);
                log.LogInformation("Lost the system bus ({Cause}); waiting for it to return", cause?.Message);
                Begin(null);

                // A bus that drops us as soon as we connect must not keep a core busy.
                await Task.Delay(TimeSpan.FromMilliseconds(250), time, stop);
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested) { }
    }

    /// <summary>A further connection, for a user whose peer counts or frees things by connection.</summary>
    /// <exception cref="DBusExceptionBase">There is no bus, or it does not answer.</exception>
    public async Task<DBusConnection> OpenAsync(CancellationToken cancel)
    {
        var connection = new DBusConnection(address);
        try
        {
            await connection.ConnectAsync().AsTask().WaitAsync(ConnectTimeout, time, cancel);
            return connection;
        }
        catch (TimeoutException)
        {
            connection.Dispose();
            throw new DBusConnectFailedException("the system bus does not answer");
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The unique name of a name's owner; null if there is none, or the bus does not say. Nothing is activated.
    /// </summary>
    public async Task<string?> FindOwnerAsync(string name)
    {
        try
        {
            await firstAttempt.Task.WaitAsync(ConnectTimeout, time);
            using var patience = new CancellationTokenSource(ConnectTimeout, time);
            using var watcher = current.Connection is { } connection
                ? await TryWatchAsync(connection, name, patience.Token)
                : null;
            return watcher?.GetCurrentOwner() is { } owner ? NameOwnerWatcher.GetOwnerBusName(owner) : null;
        }
        catch (Exception error)
            when (error
                    is DBusExceptionBase
                        or ObjectDisposedException
                        or TimeoutException
                        or OperationCanceledException
            )
        {
            return null;
        }
    }

    /// <summary>
    /// Runs the work once for each period with a bus, or without one (null). Its token is cancelled when the period
    /// ends.
    /// </summary>
    public async Task FollowAsync(Func<DBusConnection?, CancellationToken, Task> work, CancellationToken stop)
    {
        await firstAttempt.Task.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        while (!stop.IsCancellationRequested)
        {
            var period = current;
            await RunForAsync(over => work(period.Connection, over), period.Over.Token, stop);
        }
    }

    /// <summary>Runs the work once for each period with a bus.</summary>
    public Task WhileConnectedAsync(Func<DBusConnection, CancellationToken, Task> work, CancellationToken stop) =>
        FollowAsync((connection, over) => connection is null ? Task.CompletedTask : work(connection, over), stop);

    /// <summary>
    /// Runs the work once for each owner of a name, given by its unique name, and for each period without one (null).
    /// Nothing is activated.
    /// </summary>
    public Task FollowOwnerAsync(string name, Func<string?, CancellationToken, Task> work, CancellationToken stop) =>
        FollowAsync(
            async (connection, over) =>
            {
                using var watcher = connection is null ? null : await TryWatchAsync(connection, name, over);
                if (watcher is null)
                {
                    await work(null, over);
                    return;
                }

                while (!over.IsCancellationRequested && IsOpen(connection!))
                {
                    if (watcher.GetCurrentOwner() is { } owner)
                    {
                        await RunForAsync(
                            owned => work(NameOwnerWatcher.GetOwnerBusName(owner), owned),
                            watcher.GetOwnerChangedCancellationToken(owner),
                            over
                        );
                        continue;
                    }

                    using var vacancy = new CancellationTokenSource();
                    var vacant = RunForAsync(unowned => work(null, unowned), vacancy.Token, over);
                    await Task.WhenAny(vacant, watcher.WaitForOwnerAsync(over));
                    await vacancy.CancelAsync();
                    await vacant;
                }
            },
            stop
        );

    /// <summary>
    /// Handles matching signals for as long as there is a bus. Signals may have been missed whenever
    /// <paramref name="subscribed"/> is called.
    /// </summary>
    public Task WatchSignalsAsync<T>(
        MatchRule rule,
        MessageValueReader<T> read,
        Action<T> handle,
        CancellationToken stop,
        Action? subscribed = null
    ) =>
        WhileConnectedAsync(
            async (connection, over) =>
            {
                rule.Type = MessageType.Signal;
                using var match = await connection
                    .AddMatchAsync(rule, ReadIfWellFormed, Handle, emitOnCapturedContext: false)
                    .AsTask()
                    .WaitAsync(over);
                subscribed?.Invoke();
                await Task.Delay(Timeout.Infinite, over);

                // Any local user can send a signal, and a reader that throws would end the subscription.
                (bool IsRead, T Value) ReadIfWellFormed(Message message, object? state)
                {
                    try
                    {
                        return (true, read(message, state));
                    }
                    catch (Exception error) when (error is DBusExceptionBase or InvalidOperationException)
                    {
                        return default;
                    }
                }

                void Handle(Notification<(bool IsRead, T Value)> signal)
                {
                    if (signal.HasValue && signal.Value.IsRead)
                    {
                        handle(signal.Value.Value);
                    }
                }
            },
            stop
        );

    private static bool IsOpen(DBusConnection connection) => !connection.DisconnectedAsync().IsCompleted;

    private async Task<NameOwnerWatcher?> TryWatchAsync(
        DBusConnection connection,
        string name,
        CancellationToken cancel
    )
    {
        try
        {
            return await connection.WatchNameOwnerAsync(name).WaitAsync(cancel);
        }
        catch (DBusErrorReplyException refusal)
        {
            log.LogWarning("The system bus will not say whether {Name} runs: {Cause}", name, refusal.Message);
            return null;
        }
    }

    /// <summary>Returns when the period is over, however early the work ends.</summary>
    private async Task RunForAsync(Func<CancellationToken, Task> work, CancellationToken period, CancellationToken stop)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(period, stop);
        try
        {
            await work(over.Token);
        }
        catch (OperationCanceledException) when (over.IsCancellationRequested) { }
        catch (Exception error) when (error is DBusExceptionBase or ObjectDisposedException)
        {
            log.Log(
                error is DBusErrorReplyException ? LogLevel.Warning : LogLevel.Debug,
                "A request on the system bus failed: {Cause}",
                error.Message
            );
        }

        await Task.Delay(Timeout.Infinite, over.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
    }

    private async Task<DBusConnection> ConnectOncePresentAsync(CancellationToken stop)
    {
        while (true)
        {
            // The usual case needs no watch, which costs a thread.
            if (await TryOpenAsync(stop) is { } connection)
            {
                return connection;
            }

            firstAttempt.TrySetResult();
            using var watch = new SocketFileWatch(address, stop);
            var retry = new ResiliencePipelineBuilder { TimeProvider = time }
                .AddRetry(
                    new RetryStrategyOptions
                    {
                        ShouldHandle = attempt =>
                            ValueTask.FromResult(
                                attempt.Outcome is { Result: null, Exception: null } && !watch.AwaitsCreation
                            ),
                        MaxRetryAttempts = int.MaxValue,
                        BackoffType = DelayBackoffType.Exponential,
                        Delay = TimeSpan.FromMilliseconds(50),
                        MaxDelay = watch.IsWatching ? TimeSpan.FromHours(1) : TimeSpan.FromSeconds(30),
                    }
                )
                .Build();
            try
            {
                if (await retry.ExecuteAsync(TryOpenAsync, watch.Changed) is { } late)
                {
                    return late;
                }

                await Task.Delay(Timeout.Infinite, watch.Changed);
            }
            catch (OperationCanceledException) when (!stop.IsCancellationRequested) { }
        }
    }

    private async ValueTask<DBusConnection?> TryOpenAsync(CancellationToken cancel)
    {
        try
        {
            return await OpenAsync(cancel);
        }
        catch (Exception error) when (error is DBusExceptionBase or FormatException or ArgumentException)
        {
            log.LogDebug("No system bus at {Address}: {Cause}", address, error.Message);
            return null;
        }
    }

    private void Begin(DBusConnection? connection)
    {
        var previous = current;
        current = new Period(connection);
        firstAttempt.TrySetResult();
        previous.Over.Cancel();
    }

    private sealed record Period(DBusConnection? Connection)
    {
        public CancellationTokenSource Over { get; } = new();
    }
}
