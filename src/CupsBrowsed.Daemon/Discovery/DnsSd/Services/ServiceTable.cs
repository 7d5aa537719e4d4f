using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>
/// Follows services from PTR through SRV and TXT to addresses (RFC 6763), whichever browser supplies the records.
/// </summary>
internal sealed class ServiceTable(ImmutableArray<ServiceType> types, ServiceReporter reporter) : IRecordListener
{
    /// <summary>
    /// How long a service may stay unresolved before the administrator is told. It is still asked for afterwards.
    /// </summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Dictionary<DnsName, ServiceType> browsed = [];

    // By the question for their SRV record, and for their A record.
    private readonly Dictionary<Question, Service> services = [];
    private readonly Dictionary<Question, ServiceHost> hosts = [];

    private readonly HashSet<Service> watched = [];
    private readonly HashSet<Service> changedServices = [];
    private readonly HashSet<ServiceHost> changedHosts = [];
    private readonly Queue<Newcomer> newcomers = [];

    public int Count => services.Count;

    public IEnumerable<Service> Services => services.Values;

    /// <summary>Such as <c>_ipp._tcp.local</c>.</summary>
    public IEnumerable<DnsName> BrowsedNames => browsed.Keys;

    /// <param name="location">The question for a service's SRV record.</param>
    public bool Contains(Question location) => services.ContainsKey(location);

    /// <inheritdoc cref="Contains"/>
    public bool IsResolved(Question location) => services.GetValueOrDefault(location) is { Lack: null };

    /// <inheritdoc cref="Contains"/>
    public Service? Find(Question location) => services.GetValueOrDefault(location);

    public void SetSilent(Service service, bool isSilent)
    {
        if (service.IsSilent != isSilent && watched.Contains(service))
        {
            service.IsSilent = isSilent;
            changedServices.Add(service);
        }
    }

    public void Apply(RecordChange change)
    {
        var question = change.Question;
        switch (question.Type)
        {
            case DnsType.Ptr
                when browsed.TryGetValue(question.Name, out var type)
                    && change.Data.Target.Parent.Equals(question.Name):
                var key = new Question(question.Interface, change.Data.Target, DnsType.Srv);
                if (!services.TryGetValue(key, out var named))
                {
                    services[key] = named = new Service(key.Interface, key.Name, type);
                }

                named.Pointers.Apply(change);
                changedServices.Add(named);
                break;
            case DnsType.Srv
            or DnsType.Txt when services.TryGetValue(question with { Type = DnsType.Srv }, out var service):
                (question.Type == DnsType.Srv ? service.Locations : service.Texts).Apply(change);
                changedServices.Add(service);
                break;
            case DnsType.A or DnsType.Aaaa when hosts.TryGetValue(question with { Type = DnsType.A }, out var host):
                host.Answers.Apply(change);
                changedHosts.Add(host);
                break;
        }
    }

    public TimeSpan? Settle(IRecordSource source, TimeSpan now)
    {
        if (browsed.Count == 0)
        {
            foreach (var type in types)
            {
                var name = new DnsName([.. DnsName.Parse(type.Name)!.Wire, .. source.Domain.Wire]);
                browsed[name] = type;
                source.Watch(new Question(Question.Everywhere, name, DnsType.Ptr));
            }
        }

        foreach (var host in changedHosts)
        {
            var before = host.Addresses;
            host.TakeNewestAnswers();
            if (host.Addresses != before)
            {
                changedServices.UnionWith(host.Services);
            }
        }

        foreach (var service in changedServices)
        {
            Follow(service, source, now);
            reporter.Report(service);
        }

        changedHosts.Clear();
        changedServices.Clear();
        return ReportOverdue(now);
    }

    private void Follow(Service service, IRecordSource source, TimeSpan now)
    {
        var location = new Question(service.Link, service.Name, DnsType.Srv);
        if (service.Pointers.All.Count == 0)
        {
            services.Remove(location);
            Move(service, null, source);
            if (watched.Remove(service))
            {
                source.Unwatch(location);
                source.Unwatch(location with { Type = DnsType.Txt });
            }

            return;
        }

        if (watched.Add(service))
        {
            source.Watch(location);
            source.Watch(location with { Type = DnsType.Txt });
            newcomers.Enqueue(new Newcomer(service, now + Patience));
        }

        service.TakeNewestAnswers();
        Move(service, service.IsPlaceholder ? null : service.Location?.Target, source);
    }

    private void Move(Service service, DnsName? hostName, IRecordSource source)
    {
        if (Equals(service.Host?.Name, hostName))
        {
            return;
        }

        if (service.Host is { } old && old.Services.Remove(service) && old.Services.Count == 0)
        {
            var address = new Question(service.Link, old.Name, DnsType.A);
            hosts.Remove(address);
            source.Unwatch(address);
            source.Unwatch(address with { Type = DnsType.Aaaa });
        }

        service.Host = null;
        if (hostName is not null)
        {
            var address = new Question(service.Link, hostName, DnsType.A);
            if (!hosts.TryGetValue(address, out var host))
            {
                hosts[address] = host = new ServiceHost(hostName);
                source.Watch(address);
                source.Watch(address with { Type = DnsType.Aaaa });
            }

            host.Services.Add(service);
            service.Host = host;
        }
    }

    private TimeSpan? ReportOverdue(TimeSpan now)
    {
        while (newcomers.TryPeek(out var next))
        {
            if (watched.Contains(next.Service) && next.Service.Lack is { } lack)
            {
                if (next.Deadline > now)
                {
                    return next.Deadline;
                }

                reporter.ReportUnresolved(next.Service, lack);
            }

            newcomers.Dequeue();
        }

        return null;
    }

    private sealed record Newcomer(Service Service, TimeSpan Deadline);
}
