using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>A job that cupsd counts as done while its member is still printing it.</summary>
/// <remarks>It keeps the way to the member, which may leave the route before the job ends.</remarks>
internal sealed record HandOff(
    int Version,
    string Queue,
    int JobId,
    string User,
    string MemberId,
    string MemberName,
    ImmutableArray<Endpoint> Endpoints,
    string? PinnedKey,
    int RemoteJobId
)
{
    public int? UpTime { get; init; }

    public bool UsedPassword { get; init; }

    /// <summary>The process that follows it.</summary>
    public int Follower { get; init; }

    public DateTimeOffset Since { get; init; }

    public JobEnd? End { get; init; }

    public static HandOff Of(Invocation job, Member member, int remoteJobId) =>
        new(
            HandOffs.Version,
            job.Queue,
            job.JobId,
            job.User,
            member.Id,
            member.Name,
            member.Endpoints,
            member.PinnedKey,
            remoteJobId
        );

    public Member ToMember() =>
        new()
        {
            Id = MemberId,
            Name = MemberName,
            IsCupsQueue = false,
            Announced = false,
            Endpoints = Endpoints,
            PinnedKey = PinnedKey,
        };

    public string Describe(string words) => $"Job {JobId} of {Queue}, handed off earlier: {words}";
}
