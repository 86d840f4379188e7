"""A caller of one of Nav2's actions, on a rig."""
from action_msgs.msg import GoalStatus
from nav2_msgs import action
from rclpy.action import ActionClient
from rig import pose_message

SUCCEEDED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED


class Client:
    def __init__(self, rig, kind=action.NavigateToPose, name='navigate_to_pose'):
        self.rig, self.feedback, self.result, self._kind = rig, [], None, kind
        self._client = ActionClient(rig.node, kind, name)
        assert self._client.wait_for_server(20)
        rig.run(0.5)

    def ask(self, **fields):
        answer = self._client.send_goal_async(
            self._kind.Goal(**fields), lambda message: self.feedback.append(message.feedback))
        assert self.rig.wait(answer.done)
        return answer.result()

    def send(self, *pose, **frame):
        return self.ask(pose=pose_message(*pose, **frame))

    def outcome(self, handle):
        result = handle.get_result_async()
        self.rig.until(result.done)
        self.result = result.result().result
        return result.result().status
