using System.Text;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>
/// Chooses the label of a CUPS server's queue that has none yet. The choice does not depend on which of two queues came
/// first, so that no name leads to one of them here and to the other on the next desktop.
/// </summary>
internal sealed class LabelChoice(IEnumerable<PrinterProfile> printers, NamingHistory history)
{
    private readonly Lazy<ILookup<string, Sighting>> byDescription = new(() =>
        Index(printers, queue => queue.ServiceName)
    );
    private readonly Lazy<ILookup<string, Sighting>> byRemoteName = new(() => Index(printers, ByRemoteName));

    /// <summary>The label of a queue that exists without one: the one that gives the name which it has.</summary>
    public static string Inherited(Sighting queue, string localName)
    {
        // Only a name that was made of a service name ends in the server's.
        var server = NameRules.Plain(queue.ServiceName.Split(" @ ")[^1]);
        var isOfServiceName =
            NameRules.Plain(localName) == localName
            && localName.EndsWith($"_{server}", StringComparison.OrdinalIgnoreCase);
        var isOtherName =
            !GiveOneName(queue.ServiceName, localName)
            && (isOfServiceName || GiveOneName(ByRemoteName(queue), localName));
        return isOtherName ? localName : queue.ServiceName;
    }

    /// <summary>Null for a printer that is simply called what it announces.</summary>
    public string? For(PrinterProfile printer)
    {
        if (!printer.Best.IsCupsQueue)
        {
            return printer.Best.Id.Source == SourceKind.Ldap ? ForDirectorysPrinter(printer) : ForNamedPrinter(printer);
        }

        if (history.Labels.Find(printer) is { } label)
        {
            return label;
        }

        var queue = printer.Best;
        var name = NameRules.Plain(queue.ServiceName);
        // An earlier release gave the name to the first comer, and noted the others.
        if (history.Yielded.Contains(NameKind.Queue, name, queue))
        {
            return Unique(queue, needsDigest: false);
        }

        var wasFirst = Others(byDescription, name, queue)
            .Any(rival => history.Yielded.Contains(NameKind.Queue, name, rival));
        var isShared = SharesDescription(queue) || printer.Description?.SharesName == true;

        // A description can also be the name of a queue that has to be called after its name.
        var isAnothersName = Others(byRemoteName, name, queue)
            .Any(other => Ascii.IsValid(other.RemoteQueue) && SharesDescription(other));
        if ((wasFirst || !(isShared || isAnothersName)) && !history.Labels.IsAnothers(queue.ServiceName, queue))
        {
            return queue.ServiceName;
        }

        var isAnothersDescription = Others(byDescription, NameRules.Plain(ByRemoteName(queue)), queue).Any();
        return Unique(queue, needsDigest: isAnothersName || isAnothersDescription || !Ascii.IsValid(queue.RemoteQueue));
    }

    private static ILookup<string, Sighting> Index(
        IEnumerable<PrinterProfile> printers,
        Func<Sighting, string> label
    ) =>
        printers
            .Select(printer => printer.Best)
            .Where(sighting => sighting.IsCupsQueue)
            .ToLookup(queue => NameRules.Plain(label(queue)), StringComparer.OrdinalIgnoreCase);

    /// <summary>The other queues of that server that would get the name.</summary>
    private static IEnumerable<Sighting> Others(Lazy<ILookup<string, Sighting>> index, string name, Sighting queue) =>
        index.Value[name].Where(other => other.HasHost(queue.Host) && other.Resource != queue.Resource);

    private static string ByRemoteName(Sighting queue) => $"{queue.RemoteQueue} @ {queue.Host}";

    private static bool GiveOneName(string one, string other) =>
        NameRules.Plain(one).Equals(NameRules.Plain(other), StringComparison.OrdinalIgnoreCase);

    /// <summary>Entries of one name get their hosts added. One that has a queue keeps it as namesakes come and go.</summary>
    private string ForDirectorysPrinter(PrinterProfile printer)
    {
        var name = printer.Best.ServiceName;
        var host = $" @ {printer.Best.Host}";
        return history.Labels.Find(printer) is { } label && (label + host == name || label == name + host)
            ? label
            : name;
    }

    /// <summary>One that <c>BrowsePrinter</c> names keeps the name that it announces, also where that is not heard.</summary>
    private string? ForNamedPrinter(PrinterProfile printer)
    {
        var byAddress = printer.Sightings.ToLookup(sighting => sighting.Id.Source == SourceKind.BrowsePrinter);
        return byAddress[true].Any()
            ? byAddress[false].FirstOrDefault()?.ServiceName ?? history.Labels.Find(printer)
            : null;
    }

    private bool SharesDescription(Sighting queue) =>
        queue.Listing?.SharesName == true || Others(byDescription, NameRules.Plain(queue.ServiceName), queue).Any();

    /// <summary>After the queue's name on its server, with a digest of that where cleaning leaves it ambiguous.</summary>
    private string Unique(Sighting queue, bool needsDigest)
    {
        var label = ByRemoteName(queue);
        var isAmbiguous =
            needsDigest || GiveOneName(label, queue.ServiceName) || history.Labels.IsAnothers(label, queue);
        return isAmbiguous ? $"{queue.RemoteQueue} {QueueNames.Digest(queue.Resource)} @ {queue.Host}" : label;
    }
}
