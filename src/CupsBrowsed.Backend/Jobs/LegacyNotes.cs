using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Jobs;

/// <summary>Takes over a job that release 3.0.0 had begun, from the notes that it kept for the queue.</summary>
internal static class LegacyNotes
{
    /// <summary>The documents that it dealt with in this very start, if the upgrade came between two of them.</summary>
    public static int RunsBefore(QueueCache queue, Invocation job) =>
        queue.LegacyProgressOf(JobKey.Of(job)) is { } printed && printed.StartedAt == job.StartedAt ? printed.Next : 0;

    public static JobProgress Import(
        JobProgress progress,
        QueueCache queue,
        Invocation job,
        Route? route,
        DateTimeOffset now
    )
    {
        var key = progress.Header.Job;

        // Its notes of a cancelled job stayed, and say nothing about a reprint.
        var printed =
            queue.LegacyProgressOf(key) is { } note && note.StartedAt >= key.CompletedAt ? note.Lengths.Length : 0;
        progress = progress.Change(one =>
            one.Ordinal < printed ? one with { Phase = Phase.Ended, Outcome = Outcome.Printed } : one
        );
        if (queue.LegacyFollowingOf(key) is not { } following || progress.Current is not { Target: null } current)
        {
            return progress;
        }

        var member = route?.Members.FirstOrDefault(one => one.Id == following.MemberId)
            ?? new Member
            {
                Id = following.MemberId,
                Name = following.MemberName,
                IsCupsQueue = false,
                Announced = false,
                Endpoints = [],
            };
        var target = new DeliveryTarget(member with { Capabilities = null }, job.User, job.Title)
        {
            CanBeAsked = true,
            UpTime = following.UpTime,
            ChosenAt = now,
        };
        var accepted = current with
        {
            Phase = Phase.Accepted,
            Target = target,
            Job = new RemoteJob(following.RemoteJobId),
            IsWhole = true,
            IsConfirmed = true,
            HadGap = true,
            LostContact = key.CompletedAt > 0,
        };
        return progress.Change(current.Ordinal, _ => accepted);
    }
}
