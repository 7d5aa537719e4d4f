using System.Net;
using CupsBrowsed.Daemon.Discovery.DnsSd.Mdns;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>
/// Asks again for the services of a host that could not be reached, and gives up those that do not answer (RFC 6762,
/// section 10.4). The answers reach the table like any announcement.
/// </summary>
internal sealed class ServiceRecheck : IRecordListener
{
    /// <summary>However often a failure is reported, a host is not asked more often than this once its check is over.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(5);

    /// <summary>After each question. Wi-Fi loses multicast in bursts, so they are spread out.</summary>
    private static readonly TimeSpan[] Pauses =
    [
        .. new[] { 1, 2, 4, 8, 5 }.Select(seconds => TimeSpan.FromSeconds(seconds)),
    ];

    /// <summary>After a wake-up the browser asks for all printers first, and most answer that in full.</summary>
    private static readonly TimeSpan AfterMove = TimeSpan.FromSeconds(1.5);

    private readonly IRecordListener listener;
    private readonly ServiceTable table;
    private readonly LinkListener links;
    private readonly Func<TimeSpan> clock;
    private readonly Dictionary<Service, Check> checks = [];
    private readonly Deadlines<Service> due = new();
    private readonly HashSet<string> unreachable = new(StringComparer.OrdinalIgnoreCase);
    private TimeSpan? searchedAt;

    /// <param name="listener">Gets all that this is given, and leads to the table.</param>
    /// <param name="table">The services.</param>
    /// <param name="links">Where to ask.</param>
    /// <param name="clock">The event loop's time.</param>
    public ServiceRecheck(IRecordListener listener, ServiceTable table, LinkListener links, Func<TimeSpan> clock)
    {
        (this.listener, this.table, this.links, this.clock) = (listener, table, links, clock);
        links.Heard += Hear;
        links.MayHaveMoved += AskAfterMove;
    }

    public void NoteUnreachable(string host) => unreachable.Add(host);

    public void Apply(RecordChange change) => listener.Apply(change);

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        if (unreachable.Count > 0)
        {
            StartChecks(source.Domain, now);
        }

        foreach (var onLink in due.TakeDue(now).Where(GoesOn).ToList().GroupBy(service => service.Link))
        {
            var wasSent = links.Ask(onLink.Key, [.. onLink.SelectMany(QuestionsFor).Distinct()], _ => []);
            foreach (var service in onLink)
            {
                var check = checks[service];
                checks[service] = check with { Asked = check.Asked + 1, MayGiveUp = check.MayGiveUp && wasSent };
                due.Set(service, now + Pauses[check.Asked]);
                service.AskedAt = now;
            }
        }

        return Backoff.Earliest(listener.Settle(source, now), due.Next);
    }

    private static IEnumerable<Question> QuestionsFor(Service service)
    {
        yield return new Question(service.Link, service.Name, DnsType.Srv);
        yield return new Question(service.Link, service.Name, DnsType.Txt);
        if (service.Host is { } host && host.Name.IsBelow(DnsName.Local))
        {
            yield return new Question(service.Link, host.Name, DnsType.A);
            yield return new Question(service.Link, host.Name, DnsType.Aaaa);
        }
    }

    private void StartChecks(DnsName domain, TimeSpan now)
    {
        var hosts = unreachable.Select(DnsName.Parse).OfType<DnsName>().ToHashSet();
        var services = table.Services.Where(service => service.Host is { } host && hosts.Contains(host.Name)).ToList();
        unreachable.Clear();
        foreach (var service in services.Where(service => links.Listen(service.Link)))
        {
            if (
                checks.GetValueOrDefault(service) is not { MayGiveUp: true }
                && !(now - service.AskedAt < ShortestPause)
            )
            {
                Start(
                    service,
                    service.IsSilent ? new Check(Questions: 1, MayGiveUp: false) : new Check(Pauses.Length, true),
                    now
                );
            }
        }

        hosts.ExceptWith(services.Select(service => service.Host!.Name));
        if (hosts.Any(host => host.IsBelow(domain)) && !(now - searchedAt < ShortestPause))
        {
            searchedAt = now;
            links.Links.ToList().ForEach(Search);
        }
    }

    /// <summary>For a printer that has said goodbye, and whose return may have gone unheard. The others keep quiet.</summary>
    private void Search(int link)
    {
        const uint ClaimedTtl = 4500;
        var known = table.Services.Where(service => service.Link == link).ToLookup(service => service.Name.Parent);
        links.Ask(link, [.. table.BrowsedNames.Select(type => new Question(link, type, DnsType.Ptr))], question =>
            known[question.Name]
                .Select(service => new DnsRecord(
                    question.Name,
                    DnsType.Ptr,
                    new RecordData([], service.Name),
                    ClaimedTtl,
                    false
                ))
        );
    }

    private void AskAfterMove(int link)
    {
        foreach (var service in table.Services.Where(service => service.Link == link && !checks.ContainsKey(service)))
        {
            Start(service, new Check(Questions: 2, MayGiveUp: false), clock() + AfterMove);
        }
    }

    private void Start(Service service, Check check, TimeSpan at)
    {
        checks[service] = check;
        due.Set(service, at);
    }

    /// <summary>Ends a check that has no question left, and tells whether one has.</summary>
    private bool GoesOn(Service service)
    {
        var check = checks[service];
        if (check.Asked < check.Questions && service.Pointers.All.Count > 0)
        {
            return true;
        }

        checks.Remove(service);
        if (check.MayGiveUp)
        {
            table.SetSilent(service, true);
        }

        return false;
    }

    private void Hear(LinkPath path, IPAddress sender, List<DnsRecord> records)
    {
        foreach (var record in records.Where(record => record.Ttl > 0 && record.Type is DnsType.Srv or DnsType.Txt))
        {
            if (table.Find(new Question(path.Interface, record.Name, DnsType.Srv)) is { } service)
            {
                checks.Remove(service);
                due.Cancel(service);
                table.SetSilent(service, false);
            }
        }
    }

    private sealed record Check(int Questions, bool MayGiveUp, int Asked = 0);
}
