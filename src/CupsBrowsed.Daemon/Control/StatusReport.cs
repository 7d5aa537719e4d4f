using CupsBrowsed.Daemon.Engine;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation.Updating;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Control;

/// <summary>
/// What <c>status</c> and <c>discover</c> show. Its fields are a documented interface, and its texts are safe lines.
/// </summary>
internal sealed record StatusReport(
    string Version,
    string? CupsdProblem,
    ImmutableArray<QueueStatus> Queues,
    ImmutableArray<SourceStatus> Sources,
    ImmutableArray<SkippedPrinter> Skipped
)
{
    public ImmutableArray<HiddenPrinter> Hidden
    {
        get => field.IsDefault ? [] : field;
        init;
    }

    public ImmutableArray<IneffectiveLine> Ineffective
    {
        get => field.IsDefault ? [] : field;
        init;
    }

    /// <summary>The configuration file, if the daemon had to start without it.</summary>
    public string? UnreadableFile { get; init; }

    public string? UnreadableCause { get; init; }

    /// <summary>All that is amiss, worst first. The command fills it in, with what cupsd tells its user.</summary>
    public ImmutableArray<Problem> Problems
    {
        get => field.IsDefault ? [] : field;
        init;
    }

    public static StatusReport Of(EngineState now, string? cupsdProblem)
    {
        var queues = now
            .Plan.Queues.Values.Where(queue => queue.Ready.Any() || now.Reports.ContainsKey(queue.Name))
            .Select(queue => Describe(queue.Name, queue, now))
            .Concat(
                now.Reports.Keys.Where(name => !now.Plan.Queues.ContainsKey(name))
                    .Select(name => Describe(name, null, now))
            )
            .OrderBy(queue => queue.Name, StringComparer.OrdinalIgnoreCase)
            .ToImmutableArray();
        var shown = queues.Select(queue => queue.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var skipped = now
            .Registry.Printers.Where(printer => !now.Plan.Hidden.ContainsKey(printer.Id))
            .Where(printer => !now.Plan.QueueOf.TryGetValue(printer.Id, out var queue) || !shown.Contains(queue))
            .Select(printer =>
                Skip(
                    printer.Profile.Best,
                    now.Plan.Skipped.GetValueOrDefault(printer.Id)
                        ?? printer.Problem
                        ?? (cupsdProblem is null ? "it is being asked for its capabilities" : "waiting for cupsd")
                )
            )
            .Concat(now.Refusals.Select(refusal => Skip(refusal.Sighting, refusal.Reason)))
            .Concat(now.EventLog.Unusable.Select(note => new SkippedPrinter(note.What, null, note.Source, note.Reason)))
            .Distinct()
            .OrderBy(printer => printer.Name, StringComparer.OrdinalIgnoreCase);
        return new StatusReport(
            Product.Version,
            cupsdProblem is null ? null : SafeText.Line(cupsdProblem),
            queues,
            [
                .. now.EventLog.Sources.Select(source => new SourceStatus(
                    SafeText.Line(source.Name),
                    source.Kind,
                    source.State,
                    SafeText.Line(source.Detail)
                )),
            ],
            [.. skipped]
        )
        {
            Ineffective = IneffectiveLines.Find(
                now.Plan,
                [.. now.Registry.Printers.Select(printer => printer.Profile)],
                now.Refusals.Select(refusal => refusal.Reason)
            ),
            UnreadableFile = now.Plan.Settings.UnreadableFile,
            Hidden = DescribeHidden(now),
            UnreadableCause = now.Plan.Settings.UnreadableCause,
        };
    }

    private static ImmutableArray<HiddenPrinter> DescribeHidden(EngineState now)
    {
        var present = now.Plan.Hidden.ToLookup(entry => entry.Value, entry => now.Registry.Find(entry.Key)?.Profile);
        return
        [
            .. from choice in now.Plan.Choices.Hidden
            let printer = present[choice].FirstOrDefault(profile => profile?.Announced == true)
            let name = choice.Device is null ? choice.Name : printer?.Name ?? choice.Name
            select new HiddenPrinter(SafeText.Line(name), SafeText.Line(choice.Queue), printer is not null),
        ];
    }

    private static SkippedPrinter Skip(Sighting sighting, string reason) =>
        new(
            SafeText.Line(sighting.ServiceName, 255),
            SafeText.Line(sighting.Host, 255),
            sighting.Id.Source,
            SafeText.Line(reason)
        );

    private static QueueStatus Describe(string name, PlannedQueue? planned, EngineState now)
    {
        var report = now.Reports.GetValueOrDefault(name);
        var state = report?.Condition switch
        {
            _ when report?.Problem is not null => QueueState.Failing,
            QueueCondition.Ready when planned is null && now.Plan.WithHidden.ContainsKey(name) =>
                QueueState.HoldingJobs,
            QueueCondition.Ready when planned?.Members.Any(member => member.Announced) == true => StateAtServer(
                planned
            ),
            QueueCondition.Ready or QueueCondition.AwaitsPrinter => QueueState.AwaitingPrinter,
            QueueCondition.HoldsJobs => QueueState.HoldingJobs,
            QueueCondition.Released => QueueState.Released,
            _ => QueueState.ToBeCreated,
        };
        var members = (planned?.Members ?? [])
            .Select(member => now.Registry.Find(member.Id))
            .OfType<RemotePrinter>()
            .Select(printer => Describe(printer, planned!, now));
        return new QueueStatus(
            SafeText.Line(name),
            state,
            report?.Problem is { } problem ? SafeText.Line(problem) : null,
            [.. members]
        )
        {
            RejectingSince = report?.RejectingSince,
        };
    }

    private static QueueState StateAtServer(PlannedQueue queue) =>
        ServerHints.StateOf(queue) switch
        {
            null => QueueState.Ready,
            { Paused: true } => QueueState.Paused,
            _ => QueueState.Rejecting,
        };

    private static string? RemedyFor(RemotePrinter printer, PlannedQueue queue)
    {
        if (printer.ChangedKey is not null)
        {
            return $"if it was reset or replaced: cups-browsed trust {Shell.Quote(queue.Name)}";
        }

        var name = Shell.Quote(printer.Profile.Best.RemoteQueue);
        return ServerHints.StateOf(printer.Profile) switch
        {
            null => null,
            { Paused: false } => $"on its server: cupsaccept {name}",
            { Rejecting: false } => $"on its server: cupsenable {name}",
            _ => $"on its server: cupsenable {name}; cupsaccept {name}",
        };
    }

    private static MemberStatus Describe(RemotePrinter printer, PlannedQueue queue, EngineState now)
    {
        var profile = printer.Profile;
        var endpoints = Endpoints.ForJobs(profile, now.Plan.Settings);
        var problem = printer.ChangedKey is { } key
            ? PrinterEventLog.DescribeChangedKey(key, queue.Name)
            : ServerHints.NoticeFor(profile) ?? printer.Problem;
        return new MemberStatus(
            profile.Name,
            printer.State,
            profile.Best.Id.Source,
            profile.Description?.Capabilities?.MakeAndModel,
            [.. endpoints.Select(UriOf)],
            [.. endpoints.SelectMany(endpoint => endpoint.Addresses).Distinct()],
            profile.Pin?.Fingerprint,
            problem is null ? null : SafeText.Line(problem)
        )
        {
            Standby = StandbyRules.IsStandby(queue, profile, now.Plan.Settings),
            Remedy = RemedyFor(printer, queue),
        };
    }

    private static string UriOf(Endpoint endpoint)
    {
        var uri = new Ipp.IppEndpoint(endpoint.Host, endpoint.Port, endpoint.Resource).PrinterUri["ipp".Length..];
        return (endpoint.Protocol == Protocol.AppSocket ? "socket" : endpoint.Protocol.ToString().ToLowerInvariant())
            + uri;
    }
}

internal sealed record QueueStatus(string Name, QueueState State, string? Problem, ImmutableArray<MemberStatus> Members)
{
    /// <summary>When the daemon first saw it rejecting jobs, of which cupsd keeps no time.</summary>
    public DateTimeOffset? RejectingSince { get; init; }
}

internal sealed record MemberStatus(
    string Name,
    PrinterState State,
    SourceKind Source,
    string? Model,
    ImmutableArray<string> Uris,
    ImmutableArray<string> Addresses,
    string? PinnedKey,
    string? Problem
)
{
    public bool Standby { get; init; }

    /// <summary>For its problem, where one command mends that.</summary>
    public string? Remedy { get; init; }
}

internal sealed record SourceStatus(string Name, SourceKind Kind, SourceState State, string Detail);

/// <param name="Name">The printer's, or the cluster's.</param>
/// <param name="Queue">The queue that it had when it was hidden.</param>
/// <param name="Announced">Whether it is about just now.</param>
internal sealed record HiddenPrinter(string Name, string Queue, bool Announced);

internal sealed record SkippedPrinter(string Name, string? Host, SourceKind Source, string Reason);

internal enum QueueState
{
    ToBeCreated,
    Ready,
    AwaitingPrinter,
    HoldingJobs,
    Released,
    Failing,
    Paused,
    Rejecting,
    JobsStuck,
}
