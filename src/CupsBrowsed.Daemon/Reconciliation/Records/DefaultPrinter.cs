using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Storage;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Reconciliation.Records;

/// <summary>
/// Hands the default over when its printer leaves, and back when it returns, unless the user chose another meanwhile.
/// </summary>
internal sealed class DefaultPrinter(ICupsQueues cups, IStateFiles files, OriginalFiles original, ILogger log)
{
    private const int Version = 1;
    private const string Document = "default-printer";

    private readonly StoredDocuments<DefaultPrinterState> documents = new(
        files,
        "defaults",
        QueueFilesJson.Default.DefaultPrinterState,
        Version,
        log
    );
    private DefaultPrinterState? state;
    private bool expectsOwnEvent;
    private bool choseStandIn;

    /// <summary>Whether that queue's coming or going calls for <see cref="SettleAsync"/>.</summary>
    public bool Concerns(string queue) =>
        DefaultPrinterState.Same(queue, state?.Current) || DefaultPrinterState.Same(queue, state?.Displaced);

    /// <summary>Choosing the stand-in on purpose changes nothing in cupsd, so only its event can tell.</summary>
    public void NoteChoice(string queue)
    {
        if (state?.Displaced is not null && DefaultPrinterState.Same(queue, state.Current))
        {
            choseStandIn = !expectsOwnEvent;
            expectsOwnEvent = false;
        }
    }

    /// <param name="isOurs">Whether a queue of that name exists and is ours.</param>
    /// <param name="cancel">Stops it.</param>
    public async Task SettleAsync(Func<string, bool> isOurs, CancellationToken cancel)
    {
        var actual = await cups.ReadDefaultAsync(cancel);
        var actualIsOurs = actual is not null && isOurs(actual);
        state ??= documents.Load(Document) ?? Import(actual, actualIsOurs);
        Store((choseStandIn ? state with { Displaced = null, Fallback = null } : state).Observe(actual, actualIsOurs));
        choseStandIn = false;
        if (state.Displaced is not { } displaced)
        {
            return;
        }

        if (isOurs(displaced))
        {
            await cups.SetDefaultAsync(displaced, cancel);
            Store(state.Observe(displaced, isOurs: true));
            log.LogInformation("{Queue} is the default printer again", displaced);
        }
        else if (actual is null && state.Fallback is { } fallback)
        {
            expectsOwnEvent = true;
            await cups.SetDefaultAsync(fallback, cancel);
            Store(state.Observe(fallback, isOurs: false));
            log.LogInformation("{Fallback} is the default printer while {Queue} is away", fallback, displaced);
        }
    }

    /// <summary>
    /// Once the original has handed the default over, it remembers only its own queue; the stand-in is whatever is the
    /// default now.
    /// </summary>
    private DefaultPrinterState Import(string? actual, bool isOurs)
    {
        var displaced = isOurs ? null : original.RemoteDefault;
        return new DefaultPrinterState(Version)
        {
            Displaced = displaced,
            Fallback = (displaced is null ? null : actual) ?? original.LocalDefault,
        };
    }

    private void Store(DefaultPrinterState next)
    {
        if (next != state)
        {
            documents.Save(Document, next, durable: true);
            state = next;
        }
    }
}

internal sealed record DefaultPrinterState(int Version)
{
    /// <summary>The default as last seen.</summary>
    public string? Current { get; init; }

    public bool CurrentIsOurs { get; init; }

    /// <summary>The user's own queue that was the default before one of ours.</summary>
    public string? Fallback { get; init; }

    /// <summary>Our queue that was the default when it went.</summary>
    public string? Displaced { get; init; }

    public static bool Same(string? one, string? other) =>
        string.Equals(one, other, StringComparison.OrdinalIgnoreCase);

    public DefaultPrinterState Observe(string? actual, bool isOurs)
    {
        var seen = this with { Current = actual, CurrentIsOurs = isOurs };
        if (Same(actual, Current))
        {
            return seen;
        }

        if (actual is null)
        {
            return CurrentIsOurs ? seen with { Displaced = Current } : seen with { Fallback = null };
        }

        var isOurHandover = Current is null && Displaced is not null && Same(actual, Fallback);
        return isOurHandover
            ? seen
            : seen with
            {
                Displaced = null,
                Fallback =
                    !isOurs ? null
                    : CurrentIsOurs ? Fallback
                    : Current ?? Fallback,
            };
    }
}
