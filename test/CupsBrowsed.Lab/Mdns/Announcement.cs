using System.Collections.Concurrent;

namespace CupsBrowsed.Lab;

/// <summary>A service that a <see cref="MdnsResponder"/> answers for.</summary>
public sealed class Announcement
{
    private readonly MdnsResponder responder;
    private readonly ConcurrentDictionary<MdnsChannel, DnsRecord[]> records = [];

    internal Announcement(MdnsResponder responder, DnsSdService service)
    {
        this.responder = responder;
        Service = service;
    }

    public DnsSdService Service { get; private set; }

    /// <summary>Says goodbye.</summary>
    public void Withdraw() => responder.Withdraw([this]);

    /// <summary>Stops answering without a word, as when the power fails. Listeners find out when the records expire.</summary>
    public void Vanish() => responder.Forget(this);

    /// <summary>Announces it again, also after it has gone; optionally with other TXT entries, addresses or port.</summary>
    public void Repeat(DnsSdService? changed = null)
    {
        Service = changed ?? Service;
        records.Clear();
        responder.Publish([this]);
    }

    internal DnsRecord[] RecordsOn(MdnsChannel channel) =>
        records.GetOrAdd(channel, _ =>
            channel.Carries(Service) ? DnsRecord.Describe(Service, channel.Interface.Addresses) : []
        );
}
