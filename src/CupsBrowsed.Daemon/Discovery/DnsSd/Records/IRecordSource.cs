using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Records;

/// <summary>
/// Avahi or the built-in querier: it keeps asking the questions that are watched, and reports their answers as they
/// come and go.
/// </summary>
internal interface IRecordSource
{
    /// <summary>The domain to browse, which is <c>local</c> unless Avahi is set up otherwise.</summary>
    DnsName Domain { get; }

    /// <summary>Answers that are known already are reported too, but never during this call.</summary>
    void Watch(Question question);

    /// <summary>Nothing more is reported for the question, not even that its answers went.</summary>
    void Unwatch(Question question);
}

/// <summary>The user of a record source. It is called by one <see cref="EventLoop"/>, so it needs no locks.</summary>
internal interface IRecordListener
{
    void Apply(RecordChange change);

    /// <summary>Called at the start, after each batch of changes, and at the time that it last returned.</summary>
    TimeSpan? Settle(IRecordSource source, TimeSpan now);
}

/// <param name="Question">What it answers, with the interface that it was heard on.</param>
/// <param name="Family">The IP version that carried it.</param>
/// <param name="Data">The answer.</param>
/// <param name="IsPresent">False when it has gone.</param>
/// <param name="Sender">Who sent it, when known.</param>
internal sealed record RecordChange(
    Question Question,
    AddressFamily Family,
    RecordData Data,
    bool IsPresent,
    IPAddress? Sender = null
);
