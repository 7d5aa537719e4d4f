using System.Text.Json;
using System.Text.Json.Serialization;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Routing;

/// <summary>What one job of a queue leaves for the next. Printing works without it.</summary>
internal sealed class QueueCache
{
    private const int Version = 1;
    private const int MaxJobs = 100;

    private readonly CacheFolder cache;
    private readonly string name;
    private QueueNotes notes;

    public QueueCache(CacheFolder cache, string queue)
    {
        this.cache = cache;
        name = StateDirectory.FileNameFor(queue);

        // Most queues have none, and are spared setting the serializer up.
        var stored = cache.Exists(name) ? cache.Read(name, QueueNotesJson.Default.QueueNotes, Version) : null;
        var isSound = stored is { Challenges.IsDefault: false } && stored.Challenges.All(one => one is not null);
        notes = isSound ? stored! : new QueueNotes(Version, null, null, []);
    }

    public string? LastMember => notes.LastMember;

    /// <summary>The member that asked this job for a password.</summary>
    public string? AskerOf(int jobId) => notes.Challenges.LastOrDefault(challenge => challenge.Job == jobId)?.Member;

    public bool HasAsked(string memberId) => notes.Challenges.Any(challenge => challenge.Member == memberId);

    public void RecordTurn(int jobId, string memberId) => Save(notes with { LastJob = jobId, LastMember = memberId });

    public void RecordChallenge(int jobId, string memberId)
    {
        var others = notes.Challenges.Where(old => old.Job != jobId).TakeLast(MaxJobs - 1);
        Save(notes with { Challenges = [.. others, new PasswordChallenge(jobId, memberId)] });
    }

    public void ForgetChallenges() => Save(notes with { Challenges = [] });

    /// <summary>A note that was written under CUPS 2.4.20 has no UUID.</summary>
    public LegacyFollowing? LegacyFollowingOf(JobKey job) =>
        notes.Following?.Document.Split(' ') is [var id, var uuid, ..]
        && id == $"{job.Id}"
        && (uuid == "" || uuid == job.Uuid)
            ? notes.Following
            : null;

    public LegacyProgress? LegacyProgressOf(JobKey job) => notes.Printed?.FirstOrDefault(one => one?.Uuid == job.Uuid);

    public void ForgetLegacyNotes(JobKey job)
    {
        var (following, progress) = (LegacyFollowingOf(job), LegacyProgressOf(job));
        if (following is not null || progress is not null)
        {
            var printed = notes.Printed?.Where(one => one != progress).ToArray();
            Save(notes with { Following = following is null ? notes.Following : null, Printed = printed });
        }
    }

    private void Save(QueueNotes next)
    {
        notes = next;
        cache.Write(name, JsonSerializer.SerializeToUtf8Bytes(notes, QueueNotesJson.Default.QueueNotes));
    }
}

/// <summary>Release 3.0.0 wrote the last two in the place of delivery records.</summary>
internal sealed record QueueNotes(
    int Version,
    int? LastJob,
    string? LastMember,
    ImmutableArray<PasswordChallenge> Challenges,
    LegacyFollowing? Following = null,
    LegacyProgress[]? Printed = null
);

internal sealed record PasswordChallenge(int Job, string Member);

/// <summary>A document that a member had confirmed. It is named by its job's number and UUID, and its length.</summary>
internal sealed record LegacyFollowing(
    string Document,
    string MemberId,
    string MemberName,
    int RemoteJobId,
    int? UpTime
);

/// <param name="Uuid">A job of several documents.</param>
/// <param name="StartedAt">When cupsd last began it.</param>
/// <param name="Next">The number of documents that have been dealt with since.</param>
/// <param name="Lengths">Of those printed, in order.</param>
internal sealed record LegacyProgress(string Uuid, int StartedAt, int Next, long[] Lengths);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(QueueNotes))]
internal sealed partial class QueueNotesJson : JsonSerializerContext;
