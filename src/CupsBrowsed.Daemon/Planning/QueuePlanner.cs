using System.Text;
using CupsBrowsed.Daemon.Admission;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>
/// Gives each printer its queue or its reason. A pure function of the registry, the user's queues and earlier names.
/// </summary>
internal sealed class QueuePlanner
{
    /// <summary>Its route and PPD grow with a cluster.</summary>
    public const int MaxMembers = 64;

    private readonly Settings settings;
    private readonly HandMadeQueues handMade;
    private readonly NamingHistory history;
    private readonly LabelChoice labelChoice;
    private readonly Dictionary<string, string> labels = [];
    private readonly ILookup<string, DeviceIdentity> ippDevices;
    private readonly Dictionary<string, PlannedQueue> queues = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> queueOf = [];
    private readonly Dictionary<string, string> skipped = [];
    private readonly List<(string, Sighting)> outranked = [];
    private readonly HashSet<string> takingOver = [];

    private QueuePlanner(
        IEnumerable<PrinterProfile> printers,
        Settings settings,
        HandMadeQueues handMade,
        NamingHistory history
    )
    {
        (this.settings, this.handMade, this.history) = (settings, handMade, history);
        labelChoice = new LabelChoice(printers, history);
        ippDevices = (settings.CreateLpdSocketPrinterQueues ? printers : [])
            .Where(printer => printer.Best is { SpeaksIpp: true, IsCupsQueue: false })
            .Select(printer => printer.Best.Identity)
            .SelectMany(LookupKeys, (device, key) => (device, key))
            .ToLookup(entry => entry.key, entry => entry.device, StringComparer.OrdinalIgnoreCase);
    }

    /// <param name="printers">The registry's.</param>
    /// <param name="handMade">The user's queues.</param>
    /// <param name="history">A printer keeps its name while it may.</param>
    /// <param name="settings">The configuration.</param>
    public static QueuePlan Plan(
        IReadOnlyList<PrinterProfile> printers,
        HandMadeQueues handMade,
        NamingHistory history,
        Settings settings
    )
    {
        var planner = new QueuePlanner(printers, settings, handMade, history);
        var namesInUse = history.InUse;

        // A device that nobody has accepted has a name only while no other wants it.
        foreach (
            var printer in printers.OrderBy(printer => (printer.IsUnaccepted, !namesInUse.ContainsKey(printer.Id)))
        )
        {
            if (planner.Place(printer, history.NameToKeep(printer, settings.AutoClustering)) is { } reason)
            {
                planner.skipped[printer.Id] = reason;
            }
        }

        return new QueuePlan(settings, planner.queues, planner.queueOf, planner.skipped)
        {
            Outranked = planner.outranked,
            TakingOver = planner.takingOver,
            Labels = planner.labels,
        };
    }

    private static IEnumerable<string> LookupKeys(DeviceIdentity device) =>
        new[] { device.Uuid, device.Host }.OfType<string>();

    /// <summary>The older services of a device may have UUIDs of their own, so its host and model count as well.</summary>
    private bool AlsoSpeaksIpp(DeviceIdentity device) =>
        LookupKeys(device)
            .SelectMany(key => ippDevices[key])
            .Any(other => device.IsSameDeviceAs(other) || device.IsSameDeviceAs(other with { Uuid = null }));

    private string? Place(PrinterProfile printer, string? nameInUse)
    {
        var best = printer.Best;
        var labelled = Labelled(printer);
        var cluster = QueueNames
            .ClustersOf(best, settings)
            .Concat(QueueNames.ClustersOf(labelled, settings))
            .FirstOrDefault(line => !handMade.Has(line.Name));
        if (
            (printer.Description?.Refusal ?? Classification.OfNativePrinter(printer, cluster is not null, settings)) is
            { } refusal
        )
        {
            return refusal;
        }

        if (!best.SpeaksIpp && AlsoSpeaksIpp(best.Identity))
        {
            return "the same device speaks IPP, which is used instead";
        }

        if (cluster is not null)
        {
            return settings.CreateRemoteCupsPrinterQueues
                ? Join(QueueNames.Fit(cluster.Name), printer, isNamedCluster: true)
                : $"it belongs to a cluster, and those get no queues ({settings.Cite("CreateRemoteCUPSPrinterQueues")})";
        }

        var candidates = QueueNames.Candidates(labelled, settings).ToList();
        if (
            settings.Clusters.FirstOrDefault(line =>
                line.Name.Equals(candidates[0], StringComparison.OrdinalIgnoreCase)
            )
                is { } namesake
            && !handMade.Has(namesake.Name)
        )
        {
            return $"its name is that of a cluster which does not list it (Cluster at {namesake.Origin})";
        }

        if (candidates.TrueForAll(candidate => history.IsReservedForAnother(candidate, printer)))
        {
            candidates.Add(QueueNames.Spare(labelled, settings));
        }

        var name = candidates.Find(candidate =>
            candidate.Equals(nameInUse, StringComparison.OrdinalIgnoreCase)
            && IsOpenTo(candidate, best)
            && !history.IsReservedForAnother(candidate, printer)
        );
        if (!(name is not null && history.IsOlderThanItsTwin(printer.Id)) && handMade.PointingAt(printer) is { } twin)
        {
            return $"it is already set up by hand, as {twin}";
        }

        name ??= candidates
            .Skip(candidates.Count > 1 && history.Yielded.Contains(NameKind.Queue, candidates[0], labelled) ? 1 : 0)
            .FirstOrDefault(candidate =>
                IsOpenTo(candidate, best) && !history.IsReservedForAnother(candidate, printer)
            );
        if (name is not null && name != candidates[0] && queues.ContainsKey(candidates[0]))
        {
            outranked.Add((candidates[0], labelled));
            if (name != nameInUse && best.TakesPlaceOf(queues[candidates[0]].Members[0].Best))
            {
                takingOver.Add(printer.Id);
            }
        }

        if (name is not null)
        {
            return Join(name, printer, isNamedCluster: false);
        }

        var owner = handMade.Has(candidates[0]) ? "a queue that is not ours" : "another printer's queue";
        return $"the name {candidates[0]} belongs to {owner}";
    }

    /// <summary>Its best sighting, under the service name that its queue is called after.</summary>
    private Sighting Labelled(PrinterProfile printer)
    {
        if (labelChoice.For(printer) is not { } label)
        {
            return printer.Best;
        }

        labels[printer.Id] = label;
        return printer.Best with { ServiceName = label };
    }

    private bool IsOpenTo(string name, Sighting sighting) =>
        !handMade.Has(name)
        && (
            !queues.TryGetValue(name, out var taken)
            || (!taken.IsNamedCluster && taken.Members.All(member => ClusterByThemselves(member.Best, sighting)))
        );

    private bool ClusterByThemselves(Sighting one, Sighting other) =>
        settings.AutoClustering
        && one.IsCupsQueue
        && other.IsCupsQueue
        && !DifferInAnotherScript(one, other)
        && !(
            settings.LocalQueueNamingRemoteCups == QueueNaming.DnsSd
            && one.HasHost(other.Host)
            && one.Resource != other.Resource
        );

    /// <summary>Two names that are alike only because cleaning has dropped their letters are no cluster.</summary>
    private bool DifferInAnotherScript(Sighting one, Sighting other) =>
        settings.LocalQueueNamingRemoteCups == QueueNaming.RemoteName
        && !(Ascii.IsValid(one.RemoteQueue) && Ascii.IsValid(other.RemoteQueue))
        && !one.RemoteQueue.Equals(other.RemoteQueue, StringComparison.OrdinalIgnoreCase);

    private string? Join(string name, PrinterProfile printer, bool isNamedCluster)
    {
        (string, string)? answer = printer.Description is { } told
            ? (told.Location, told.Capabilities?.MakeAndModel ?? "")
            : null;
        if (settings.FilterRefusal(name, printer.Best, answer) is { } refusal)
        {
            return refusal;
        }

        var queue = queues.GetValueOrDefault(name);
        if (queue?.Members.Length >= MaxMembers)
        {
            return $"the cluster {name} has {MaxMembers} members, which is the limit";
        }

        queues[name] = queue?.With(printer) ?? new PlannedQueue(name, isNamedCluster, [printer]) { Labels = labels };
        queueOf[printer.Id] = queues[name].Name;
        return null;
    }
}
