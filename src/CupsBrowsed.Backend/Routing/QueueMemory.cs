using System.Text.Json;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>What one job of a queue leaves for the next. Printing works without it.</summary>
internal sealed class QueueMemory
{
    private const int Version = 1;
    private const int MaxJobs = 100;

    private readonly CacheFolder cache;
    private readonly string name;
    private Notes notes;

    public QueueMemory(CacheFolder cache, string queue)
    {
        this.cache = cache;
        name = StateDirectory.FileNameFor(queue);
        var stored = cache.Read(name, BackendJson.Default.Notes, Version);
        notes =
            stored is { Challenges.IsDefault: false } && stored.Challenges.All(challenge => challenge is not null)
                ? stored
                : new Notes(Version, null, null, []);
    }

    public string? LastMember => notes.LastMember;

    /// <summary>The member that asked this job for a password, or that has its earlier documents.</summary>
    public string? MemberOf(int jobId) => AskerOf(jobId) ?? (notes.LastJob == jobId ? notes.LastMember : null);

    public string? AskerOf(int jobId) => notes.Challenges.LastOrDefault(challenge => challenge.Job == jobId)?.Member;

    public bool HasAsked(string memberId) => notes.Challenges.Any(challenge => challenge.Member == memberId);

    public void RecordDelivery(int jobId, string memberId) =>
        Save(notes with { LastJob = jobId, LastMember = memberId });

    public void RecordChallenge(int jobId, string memberId) =>
        Save(
            notes with
            {
                Challenges =
                [
                    .. notes.Challenges.Where(old => old.Job != jobId).TakeLast(MaxJobs - 1),
                    new Challenge(jobId, memberId),
                ],
            }
        );

    /// <summary>A confirmed job that an earlier run was following when it was killed, as happens when cupsd is stopped.</summary>
    public Followed? Interrupted(string document) => notes.Following?.Document == document ? notes.Following : null;

    public void RecordFollowing(Followed? job)
    {
        if (job != notes.Following)
        {
            Save(notes with { Following = job });
        }
    }

    public void ForgetChallenges() => Save(notes with { Challenges = [] });

    /// <summary>The jobs that have held themselves to let later ones pass.</summary>
    public IEnumerable<Aside> SteppedAside => notes.SteppedAside?.OfType<Aside>() ?? [];

    /// <returns>Whether the next job will know of it.</returns>
    public bool RecordSteppingAside(Aside job) =>
        Save(notes with { SteppedAside = [.. SteppedAside.Where(old => old.Job != job.Job), job] });

    public void ForgetSteppedAside()
    {
        if (notes.SteppedAside is not null)
        {
            Save(notes with { SteppedAside = null });
        }
    }

    public JobDocuments.Progress? ProgressOf(string uuid) =>
        notes.Printed?.FirstOrDefault(printed => printed?.Uuid == uuid);

    /// <param name="uuid">A job of several documents.</param>
    /// <param name="printed">Null once it has ended.</param>
    public void RecordProgress(string uuid, JobDocuments.Progress? printed)
    {
        var others = (notes.Printed ?? [])
            .Where(other => other is not null && other.Uuid != uuid)
            .TakeLast(MaxJobs - 1);
        Save(notes with { Printed = [.. printed is null ? others : others.Append(printed)] });
    }

    private bool Save(Notes next)
    {
        notes = next;
        return cache.Write(name, JsonSerializer.SerializeToUtf8Bytes(notes, BackendJson.Default.Notes));
    }

    internal sealed record Notes(
        int Version,
        int? LastJob,
        string? LastMember,
        ImmutableArray<Challenge> Challenges,
        Followed? Following = null,
        Aside[]? SteppedAside = null,
        JobDocuments.Progress[]? Printed = null
    );

    internal sealed record Aside(int Job, string User, string Until, string[] Members);

    internal sealed record Challenge(int Job, string Member);

    internal sealed record Followed(string Document, string MemberId, string MemberName, int RemoteJobId, int? UpTime);
}
