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
    private string? ownChoice;
    private bool choseServersDefault;

    /// <summary>The queue for a polled server's default, which is taken where the user has chosen none.</summary>
    public string? ServersDefault { get; set; }

    /// <summary>Whether that queue's coming or going calls for <see cref="SettleAsync"/>.</summary>
    public bool Concerns(string queue) =>
        DefaultPrinterState.Same(queue, state?.Current)
        || DefaultPrinterState.Same(queue, state?.Displaced)
        || DefaultPrinterState.Same(queue, ServersDefault);

    /// <summary>Choosing the stand-in on purpose changes nothing in cupsd, so only its event can tell.</summary>
    public void NoteChoice(string queue)
    {
        var isOwn = DefaultPrinterState.Same(queue, ownChoice);
        choseServersDefault |= !isOwn && DefaultPrinterState.Same(queue, state?.FromServer);
        ownChoice = isOwn ? null : ownChoice;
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
        var chosen = choseStandIn ? state with { Displaced = null, Fallback = null } : state;
        chosen = choseServersDefault ? chosen with { FromServer = null } : chosen;
        Store(chosen.Observe(actual, actualIsOurs));
        (choseStandIn, choseServersDefault) = (false, false);
        if (ServersDefault is { } wanted && isOurs(wanted) && !state.IsUsersChoice())
        {
            await FollowServerAsync(state, wanted, cancel);
        }
        else if (state.Displaced is { } displaced)
        {
            await HandOverAsync(state, displaced, isOurs(displaced), cancel);
        }
    }

    private async Task FollowServerAsync(DefaultPrinterState now, string wanted, CancellationToken cancel)
    {
        if (!DefaultPrinterState.Same(now.Current, wanted))
        {
            ownChoice = wanted;
            await cups.SetDefaultAsync(wanted, cancel);
            Store(now.Observe(wanted, isOurs: true) with { FromServer = wanted });
            log.LogInformation("{Queue} is the default printer, as on its server", wanted);
        }
    }

    private async Task HandOverAsync(DefaultPrinterState now, string displaced, bool isBack, CancellationToken cancel)
    {
        if (isBack)
        {
            ownChoice = displaced;
            await cups.SetDefaultAsync(displaced, cancel);
            Store(now.Observe(displaced, isOurs: true));
            log.LogInformation("{Queue} is the default printer again", displaced);
        }
        else if (now is { Current: null, Fallback: { } fallback })
        {
            expectsOwnEvent = true;
            await cups.SetDefaultAsync(fallback, cancel);
            Store(now.Observe(fallback, isOurs: false));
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

    /// <summary>The queue that we made the default because it is its server's.</summary>
    public string? FromServer { get; init; }

    /// <summary>Whether the default, or the one that is away, was chosen by somebody.</summary>
    public bool IsUsersChoice() => (Displaced ?? Current) is { } choice && !Same(choice, FromServer);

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
                FromServer = Same(actual, FromServer) ? FromServer : null,
                Fallback =
                    !isOurs ? null
                    : CurrentIsOurs ? Fallback
                    : Current ?? Fallback,
            };
    }
}
