using CupsBrowsed.Daemon.Discovery.DnsSd.Records;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;

internal delegate Task<DnsReply> AskDns(Question question, CancellationToken cancel);

/// <summary>What a name server said to one question.</summary>
/// <param name="Answers">Empty when the name has no such records.</param>
/// <param name="Lifetime">How long that holds, if the server said.</param>
internal sealed record DnsReply(ImmutableArray<RecordData> Answers, TimeSpan? Lifetime)
{
    /// <summary>Why there is no answer either way.</summary>
    public string? Failure { get; init; }

    public static DnsReply Failed(string cause) => new([], null) { Failure = cause };
}
