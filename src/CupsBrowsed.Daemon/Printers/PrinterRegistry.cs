using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Every admitted printer and its timeouts. It has one writer and does no I/O.</summary>
internal sealed class PrinterRegistry(Settings settings, TimeProvider time)
{
    public const int MaxSightingsPerPrinter = 64;

    /// <summary>Long enough for a server to reload; Avahi adds a second of its own.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    /// <summary>A device's IPP service may be seen a moment after its LPD one, and wins.</summary>
    private static readonly TimeSpan WaitForIpp = TimeSpan.FromSeconds(1);

    private readonly long start = time.GetTimestamp();
    private readonly Dictionary<string, RemotePrinter> printers = [];
    private readonly Dictionary<string, List<string>> idsByName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<SightingId, string> idsBySighting = [];
    private readonly Deadlines<string> expiries = new();

    /// <summary>Rises whenever the queue plan may have to change.</summary>
    public long Revision { get; private set; }

    public YieldedNames Yielded { get; } = new();

    public QuerySchedule Queries { get; } = new(time);

    public IReadOnlyCollection<RemotePrinter> Printers => printers.Values;

    public TimeSpan? UntilNextTimeout => time.Until(expiries.Next);

    private TimeSpan Now => time.GetElapsedTime(start);

    /// <summary>How long something left by an earlier run waits for its first sighting.</summary>
    public static TimeSpan ConfirmationTime(Settings settings, bool byLegacyBrowsing)
    {
        var usual = TimeSpan.FromSeconds(10);
        return
            byLegacyBrowsing
            && settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Cups)
            && settings.BrowseInterval * 1.5 > usual
            ? settings.BrowseInterval * 1.5
            : usual;
    }

    public RemotePrinter? Find(string id) => printers.GetValueOrDefault(id);

    public RemotePrinter? Find(SightingId sighting) =>
        idsBySighting.TryGetValue(sighting, out var id) ? printers[id] : null;

    public bool Knows(Sighting sighting) => Namesake(sighting) is not null;

    public void Reconfigure(Settings next)
    {
        settings = next;
        Revision++;
        foreach (var printer in printers.Values)
        {
            ScheduleExpiry(printer);
        }
    }

    /// <summary>Takes in a printer of an earlier run.</summary>
    public void Remember(PrinterProfile profile)
    {
        if (!printers.ContainsKey(profile.Id))
        {
            Add(RemotePrinter.Remembered(profile, Now));
        }
    }

    public void Seen(Sighting sighting)
    {
        var printer = Find(sighting.Id);
        if (
            printer is not null
            && !printer.Profile.Best.ServiceName.Equals(sighting.ServiceName, StringComparison.OrdinalIgnoreCase)
        )
        {
            Withdrawn(sighting.Id);
            printer = null;
        }

        printer ??= Namesake(sighting);
        if (printer is null)
        {
            printer = new RemotePrinter(new PrinterProfile(FreshId(sighting), [sighting]), PrinterState.ToBeCreated);
            Add(printer);
            RequestQuery(printer);
        }
        else if (!Update(printer, sighting))
        {
            return;
        }

        idsBySighting[sighting.Id] = printer.Id;
    }

    public void Withdrawn(SightingId sighting)
    {
        if (!idsBySighting.Remove(sighting, out var id))
        {
            return;
        }

        var before = printers[id];
        var printer = before.Withdrawn(sighting, Now);
        Store(printer);
        if (printer.Profile.Announced && before.Profile.Best.SpeaksIpp != printer.Profile.Best.SpeaksIpp)
        {
            RequestQuery(printer);
        }
    }

    public void Answered(string id, QueryResult result)
    {
        var printer = printers[id].Answered(result);
        Store(printer);
        Queries.Finished(id, result, settings.HttpMaxRetries);
    }

    public void QueueChanged(string id, bool ready)
    {
        if (Find(id) is { } printer)
        {
            Store(printer.WithQueue(ready));
        }
    }

    public void Pin(string id, KeyPin? pin)
    {
        if (Find(id) is { } printer)
        {
            Store(printer.Pinned(pin));
        }
    }

    /// <summary>Forgets the printers whose time is up, and names them.</summary>
    public List<string> Expire()
    {
        var due = expiries.TakeDue(time.Now());
        due.ForEach(Remove);
        return due;
    }

    public void Remove(string id)
    {
        printers.Remove(id, out var printer);
        var name = printer!.Profile.Best.ServiceName;
        idsByName[name].Remove(id);
        if (idsByName[name].Count == 0)
        {
            idsByName.Remove(name);
        }

        expiries.Cancel(id);
        Queries.Forget(id);
        Revision++;
    }

    private bool Update(RemotePrinter printer, Sighting sighting)
    {
        var earlier = printer.Live.FirstOrDefault(live => live.Id == sighting.Id);
        if (earlier is null && printer.Live.Length >= MaxSightingsPerPrinter)
        {
            return false;
        }

        var repeat = earlier?.SaysTheSameAs(sighting) == true;
        var next = repeat ? printer : printer.Seen(sighting);
        Store(next);
        if (repeat ? settings.BrowseOptionsUpdate == BrowseOptionsUpdate.Dynamic : IsNews(printer, earlier, sighting))
        {
            RequestQuery(next);
        }

        return true;
    }

    private bool IsNews(RemotePrinter printer, Sighting? earlier, Sighting sighting) =>
        !printer.Profile.Announced
        || Queries.IsFailing(printer.Id)
        || sighting.Rank < printer.Profile.Best.Rank
        || earlier?.DescribesOtherwiseThan(sighting) == true;

    private void RequestQuery(RemotePrinter printer) =>
        Queries.Request(printer.Id, printer.Profile.Best.SpeaksIpp ? TimeSpan.Zero : WaitForIpp);

    /// <summary>
    /// A printer that returns may have a new host and UUID, so one that is not announced matches by its name alone.
    /// </summary>
    private RemotePrinter? Namesake(Sighting sighting)
    {
        var namesakes = (idsByName.GetValueOrDefault(sighting.ServiceName) ?? []).Select(id => printers[id]).ToList();
        return namesakes.Find(printer => printer.Profile.Sightings.Any(known => sighting.IsSamePrinterAs(known)))
            ?? namesakes.Find(printer =>
                !printer.Profile.Announced && (sighting.IsDnsSd || printer.Profile.Best.Resource == sighting.Resource)
            );
    }

    /// <summary>Names that give one queue name give one id, so that a look-alike meets the real printer's pin.</summary>
    private string FreshId(Sighting sighting)
    {
        var name = (
            NameRules.Plain(sighting.ServiceName) is { Length: > 0 } plain ? plain : sighting.ServiceName
        ).ToLowerInvariant();
        var place = $"{name}@{sighting.Host}/{sighting.Resource}".ToLowerInvariant();
        if (printers.TryGetValue(name, out var holder))
        {
            Yielded.Note(NameKind.Id, name, sighting, holder.Profile);
        }

        var id = holder is not null || Yielded.Contains(NameKind.Id, name, sighting) ? place : name;
        for (var number = 2; printers.ContainsKey(id); number++)
        {
            id = $"{place}#{number}";
        }

        return id;
    }

    private void Add(RemotePrinter printer)
    {
        var name = printer.Profile.Best.ServiceName;
        (idsByName.TryGetValue(name, out var ids) ? ids : idsByName[name] = []).Add(printer.Id);
        Store(printer);
    }

    private void Store(RemotePrinter printer)
    {
        var before = printers.GetValueOrDefault(printer.Id);
        printers[printer.Id] = printer;
        if (!ReferenceEquals(before?.Profile, printer.Profile) || before.Problem != printer.Problem)
        {
            Revision++;
            ScheduleExpiry(printer);
        }
    }

    private void ScheduleExpiry(RemotePrinter printer)
    {
        var best = printer.Profile.Best;
        var patience =
            printer.State == PrinterState.Unconfirmed
                ? ConfirmationTime(settings, best.Id.Source == SourceKind.LegacyBrowsing)
                : Grace;
        if (printer.Profile.MayBeAsleep(settings) && settings.KeepSleepingPrinterQueues > patience)
        {
            patience = settings.KeepSleepingPrinterQueues;
        }

        expiries.Set(printer.Id, time.After(printer.Profile.Announced ? null : patience - (Now - printer.SilentSince)));
    }
}
